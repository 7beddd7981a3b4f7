//! Putting the signature's aliases in place of the subterms that they stand for.

use super::subterms::{Head, SubtermId, Subterms};
use crate::index::{Arena, Id, Run};
use crate::scheme::graph::Graph;
use crate::signature::terms::{Alias, TermData, TermId, VarId};
use crate::signature::{Label, Signature, Sort};
use crate::stack::deeper;

/// Where several aliases fit, the one with the largest body wins, and then the one declared last.
pub(super) fn abbreviate(signature: &Signature, graph: &Graph, labels: &[Label], subterms: &mut Subterms) {
    let mut found = Vec::new();
    for (subterm, data) in subterms.all.iter() {
        if !matches!(data.head, Head::Apply(_)) {
            continue;
        }
        let fits = signature.aliases().iter().filter_map(|(id, alias)| {
            let is_lifted = data.sort == Sort::Row;
            if is_lifted && !alias.lifts(signature) {
                return None;
            }
            let mut matching = Matching {
                graph,
                labels,
                subterms,
                alias,
                is_lifted,
                bound: alias.terms.vars.ids().map(|_| None).collect(),
            };
            let arguments: Vec<SubtermId> = matching
                .fits(alias.body, subterm)
                .then(|| alias.parameters.iter().filter_map(|&it| matching.bound[it]).collect())?;
            (!arguments.contains(&subterm)).then_some((alias.terms.data.len(), id, arguments))
        });
        found.extend(fits.max().map(|(_, id, arguments)| (subterm, id, arguments)));
    }
    for (subterm, id, arguments) in found {
        (subterms.all[subterm].head, subterms.all[subterm].children) =
            (Head::Alias(id), Run::append(&mut subterms.children, arguments));
    }
}

struct Matching<'a> {
    graph: &'a Graph,
    labels: &'a [Label],
    subterms: &'a Subterms,
    alias: &'a Alias,
    /// Whether the alias stands for a row, label by label.
    is_lifted: bool,
    bound: Arena<VarId, Option<SubtermId>>,
}

impl Matching<'_> {
    /// Equal subterms are one node, so a recursive body fits if its variable meets the subterm that it names again.
    fn fits(&mut self, term: TermId, subterm: SubtermId) -> bool {
        let terms = &self.alias.terms;
        let data = self.subterms.all[subterm];
        let children = self.subterms.children(subterm);
        let mut bind = |var: VarId| {
            (self.is_lifted || terms.vars[var].sort >= data.sort) && *self.bound[var].get_or_insert(subterm) == subterm
        };
        match (terms.data[term], data.head) {
            (TermData::Var(var), _) => bind(var),
            (TermData::Named(inner, var), _) => bind(var) && deeper(|| self.fits(inner, subterm)),
            (TermData::Uniform(inner) | TermData::Kinded(inner, _), _) => deeper(|| self.fits(inner, subterm)),
            (TermData::Apply(own, arguments), Head::Apply(symbol)) => {
                own == symbol
                    && arguments
                        .of(&terms.lists)
                        .iter()
                        .zip(children)
                        .all(|(&term, &subterm)| deeper(|| self.fits(term, subterm)))
            }
            (TermData::Row(fields, tail), _) => {
                let listed = match data.head {
                    Head::Row(state) => self.graph.row(state).map_or(&[][..], |(listed, _)| listed),
                    _ => &[],
                };
                let rest = children.last().copied().filter(|_| !listed.is_empty()).unwrap_or(subterm);
                let fields = fields.of(&terms.fields);
                let mut used = 0;
                // A field that the scheme leaves to a uniform tail may be spelt out in the alias.
                let fits = fields.iter().all(|(label, term)| {
                    match listed.binary_search_by(|it| self.labels[it.0.index()].cmp(label)) {
                        Ok(position) => {
                            used += 1;
                            deeper(|| self.fits(*term, children[position]))
                        }
                        Err(_) => self.subterms.all[rest].sort == Sort::Plain && deeper(|| self.fits(*term, rest)),
                    }
                });
                fits && used == listed.len() && deeper(|| self.fits(tail, rest))
            }
            _ => false,
        }
    }
}
