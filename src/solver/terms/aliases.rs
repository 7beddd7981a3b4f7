//! Applying an alias or an operator, as [`Solver::term`] does a symbol.

use crate::index::Arena;
use crate::scheme::graph::OriginId;
use crate::scheme::{Polarity, Tree, Ty};
use crate::signature::terms::{Alias, ConstraintData};
use crate::signature::{Signature, Sort};
use crate::solver::{Error, Misuse, Solver};

/// The alias or operator `name`, with its constraints.
fn definition<'s>(signature: &'s Signature, name: &str) -> Option<(&'s Alias, &'s [ConstraintData])> {
    match signature.alias_named(name) {
        Some(alias) => Some((alias, &[])),
        None => signature.syntax().operators.get(name).map(|it| (&it.alias, &it.constraints[..])),
    }
}

impl<O: Clone> Solver<O> {
    /// A fresh copy of the body of `name`, with `arguments` for its parameters.
    pub(super) fn apply_alias(
        &mut self,
        name: &str,
        arguments: &[Ty],
        origin: Option<OriginId>,
    ) -> Result<Ty, Error<O>> {
        let signature = self.signature().clone();
        let (alias, constraints) =
            definition(&signature, name).ok_or_else(|| Misuse::UnknownSymbol(name.to_owned()))?;
        if arguments.len() != alias.parameters.len() {
            let alias_arity =
                Misuse::AliasArity { name: name.to_owned(), expected: alias.parameters.len(), found: arguments.len() };
            return Err(alias_arity.into());
        }
        let lifts = alias.lifts(&signature);
        let mut sort = Sort::Plain;
        let mut given: Arena<_, _> = alias.terms.vars.ids().map(|_| None).collect();
        for (&parameter, &argument) in alias.parameters.iter().zip(arguments) {
            let node = self.node(argument)?;
            let declared = &alias.terms.vars[parameter];
            self.expect_kind(node, declared.kind)?;
            if lifts {
                sort = sort.max(self.engine.nodes[node].sort);
            } else if declared.sort == Sort::Plain {
                self.expect_plain(node)?;
            }
            given[parameter] = Some(origin.map_or(node, |origin| self.with_origin(node, origin)));
        }
        let mut tree = Tree::new(&signature);
        tree.terms = alias.terms.clone();
        tree.roots.push((alias.body, Polarity::Positive));
        tree.constraints.extend(constraints);
        for var in tree.terms.vars.values_mut() {
            var.sort = var.sort.max(sort);
        }
        self.engine.meter.earn(tree.terms.data.len());
        let body = self.engine.load_tree(&tree, &given, |_| origin)?[alias.body];
        Ok(self.eras.handle(body))
    }
}
