//! Which variants are written as unions, and with which members. See `spec/unions.md`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::PlainText;
use super::mentions::Mentions;
use crate::index::Table;
use crate::signature::tags::Tags;
use crate::signature::terms::{TermData, TermId, VarId};
use crate::signature::{Label, Sort};

/// What a union says of one tag, or of the tags that it does not list.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::notation) enum Member<'t> {
    /// `null`
    Tag(&'t Label),
    /// `int list`: an application of the tag's constructor.
    Content(TermId),
    /// `'f:null`: any other field.
    Field(TermId, &'t Label),
    /// The tail, or a member of the join or meet that the tail is.
    Tail(TermId),
    /// `?`
    Unknown(TermId),
}

pub(in crate::notation) struct Union<'t> {
    /// These stand between `|`, and the members of one between `&`.
    pub(in crate::notation) alternatives: Vec<Vec<Member<'t>>>,
    /// The tags that a tail is written without, unless it is a produced [rest](Unions::rests).
    pub(in crate::notation) excluded: Vec<&'t Label>,
    pub(in crate::notation) is_consumed: bool,
    has_fields: bool,
}

impl Union<'_> {
    pub(in crate::notation) fn has_unknown(&self) -> bool {
        matches!(self.alternatives.last().map(Vec::as_slice), Some([Member::Unknown(_)]))
    }
}

#[derive(Default)]
pub(in crate::notation) struct Unions<'t> {
    pub(in crate::notation) by_term: FxHashMap<TermId, Union<'t>>,
    /// The row variables that are written like types: they are only tails of unions, and subjects of guards.
    pub(in crate::notation) rests: FxHashSet<VarId>,
}

impl<'t> PlainText<'t> {
    pub(super) fn unions(&self, tags: &'t Tags, mentions: &Mentions) -> Unions<'t> {
        let terms = &self.tree.terms;
        let mut unions = Unions::default();
        let mut uses = Table::<VarId, usize>::default();
        for term in terms.data.ids().filter(|&term| mentions.times[term] > 0) {
            let Some(union) = self.union(tags, term, mentions.polarities[term].negative) else { continue };
            for member in union.alternatives.iter().flatten() {
                let Member::Tail(tail) = *member else { continue };
                let Some(var) = self.variable(tail) else { continue };
                *uses.entry(var).or_default() += mentions.times[term];
                // This is how the reader tells it from a type.
                if union.is_consumed && union.has_fields {
                    unions.rests.insert(var);
                }
            }
            unions.by_term.insert(term, union);
        }
        let clauses = self.after_where.iter().chain(self.in_place.values().flat_map(|it| &it.bounds));
        for var in clauses.filter_map(|clause| self.variable(clause.guard?.1)) {
            *uses.entry(var).or_default() += 1;
        }
        unions.rests.retain(|&var| {
            terms.vars[var].sort == Sort::Row
                && mentions.is_free[var]
                && !self.in_place.contains_key(&var)
                && uses[&var] == mentions.count(mentions.of[var].iter().copied())
        });
        unions
    }

    /// `term` as a union, if it is a variant that lists only tags and is not empty.
    fn union(&self, tags: &'t Tags, term: TermId, is_consumed: bool) -> Option<Union<'t>> {
        let terms = &self.tree.terms;
        let row = match terms.data[term] {
            TermData::Apply(symbol, row) if symbol == tags.union => self.visible(row.of(&terms.lists)[0]),
            _ => return None,
        };
        let (fields, tail) = match terms.data[row] {
            TermData::Row(fields, tail) => (fields.of(&terms.fields), tail),
            _ => (&[][..], row),
        };
        let position = |(tag, field): &'t (Label, TermId)| Some((tags.constructors.get_index_of(tag)?, tag, *field));
        let mut fields: Vec<_> = fields.iter().map(position).collect::<Option<_>>()?;
        fields.sort_unstable();

        let has_fields = !fields.is_empty();
        let mut union = Union { alternatives: Vec::new(), excluded: Vec::new(), is_consumed, has_fields };
        let mut unknown = None;
        for (tag, field) in fields.iter().map(|&(_, tag, field)| (Some(tag), field)).chain([(None, tail)]) {
            let mut parts = self.parts(field);
            if !is_consumed {
                unknown = parts.extract_if(.., |&mut part| self.is_unknown(part)).last().or(unknown);
                parts.retain(|&part| !self.is_absent(part));
            }
            if parts.iter().any(|&part| self.is_absent(part)) {
                union.excluded.extend(tag);
                continue;
            }
            let members = parts.into_iter().flat_map(|part| self.members_at(tags, tag, part));
            if is_consumed {
                union.alternatives.push(members.collect());
            } else {
                union.excluded.extend(tag);
                union.alternatives.extend(members.map(|member| vec![member]));
            }
        }
        union.alternatives.extend(unknown.map(|unknown| vec![Member::Unknown(unknown)]));
        (!union.alternatives.is_empty()).then_some(union)
    }

    /// The members of `term` if it is a join or a meet, and else itself.
    fn parts(&self, term: TermId) -> Vec<TermId> {
        let term = self.visible(term);
        match self.tree.terms.data[term] {
            TermData::Join(_) | TermData::Meet(_) => self.members(term).map(|it| self.visible(it)).collect(),
            _ => vec![term],
        }
    }

    fn is_unknown(&self, term: TermId) -> bool {
        self.variable(term).is_some_and(|var| self.tree.terms.vars[var].name.is_unknown())
    }

    fn members_at(&self, tags: &Tags, tag: Option<&'t Label>, field: TermId) -> Vec<Member<'t>> {
        let terms = &self.tree.terms;
        let Some(tag) = tag else { return vec![Member::Tail(field)] };
        let is_content =
            |&term: &TermId| matches!(terms.data[term], TermData::Apply(it, _) if tags.constructors[tag] == Some(it));
        match terms.data[field] {
            TermData::Apply(symbol, _) if symbol == tags.any => return vec![Member::Tag(tag)],
            TermData::Apply(symbol, content) if symbol == tags.present => {
                let contents = self.parts(content.of(&terms.lists)[0]);
                if contents.iter().all(is_content) {
                    return contents.into_iter().map(Member::Content).collect();
                }
            }
            _ => {}
        }
        vec![Member::Field(field, tag)]
    }
}
