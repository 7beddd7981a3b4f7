//! A `let` that is used once changes no hover outside its definition.

use super::programs::with_program;
use super::{Property, Trial, Verdict, ensure};
use crate::lang::Checker;
use crate::notation::Style;
use crate::scheme::Tree;
use crate::signature::Signature;
use crate::signature::terms::{TermData, TermId, VarId};
use crate::solver::Widening;
use crate::testing::dice::Dice;
use crate::testing::programs::{CLOSE, OPEN};
use crate::testing::{Event, Expression};

pub(crate) const HOVERS: Property<Expression> = Property { draw: |dice, _| Expression::with_let(dice), test };

/// The scheme of an accepted expression, and the text and type of each hover that starts outside the comments.
type Seen = (Tree, Vec<(String, Tree)>);

fn seen(expression: &Expression) -> Verdict<Option<Seen>> {
    with_program(expression, |program| {
        let mut checker = Checker::new(program, &Signature::standard()).map_err(|error| error.message().to_owned())?;
        let Some((_, Ok(accepted))) = checker.next() else { return Ok(None) };
        let Ok(hovers) = checker.hovers(Style::Constraints, Widening::Never) else { return Ok(None) };
        let text = program.source().text();
        let is_outside = |start: usize| text[..start].matches(OPEN).count() == text[..start].matches(CLOSE).count();
        let outside = hovers.into_iter().filter(|it| !it.bytes.is_empty() && is_outside(it.bytes.start));
        let outside = outside.map(|it| (text[it.bytes].to_owned(), Tree::clone(&it.ty))).collect();
        Ok(Some((accepted.tree(Style::Constraints), outside)))
    })
}

/// Whether the scheme has a conditional before it is simplified.
fn keeps_a_guard(expression: &Expression) -> Verdict<bool> {
    with_program(expression, |program| {
        let checker = Checker::new(program, &Signature::standard()).map_err(|error| error.message().to_owned())?;
        let accepted = checker.without_simplification().next().and_then(|(_, verdict)| verdict.ok());
        Ok(accepted.is_some_and(|it| it.tree(Style::Constraints).has_conditional()))
    })
}

fn test(expression: &Expression, trial: &mut Trial) -> Verdict {
    let Some([bound, in_place]) = trial.dice.pick(expression.single_uses()) else { return Ok(()) };
    let (Some((scheme, before)), Some((other, after))) = (seen(&bound)?, seen(&in_place)?) else { return Ok(()) };
    // Equivalent schemes may have different variables, in terms of which the hovers cannot be compared.
    trial.note(if scheme == other { Event::Inlines } else { Event::Undecided }, true);
    if scheme != other {
        return Ok(());
    }
    trial.note(Event::KeepsConditional, scheme.has_conditional());
    ensure!(before.len() == after.len(), "`{bound}` has {} hovers, and `{in_place}` has {}", before.len(), after.len());
    let takes_bottom = scheme.terms.data.ids().any(|term| is_uncalled(&scheme, term));
    for ((text, before), (_, after)) in before.iter().zip(&after) {
        let compare = |is_lenient| {
            let (assumed, renaming) = Default::default();
            Comparison { trees: [before, after], outermost: &scheme, is_lenient, assumed, renaming }
                .is_same([before.roots[0].0, after.roots[0].0])
        };
        let is_same = compare(false);
        // These are the exceptions of `spec/solutions.md`, and joins that their shape cannot judge.
        if !is_same
            && (keeps_a_guard(&in_place)? || takes_bottom || in_place.may_share_a_commented_part() || compare(true))
        {
            trial.note(Event::Undecided, true);
            return Ok(());
        }
        ensure!(is_same, "`{text}` is `{before}` in `{bound}`, but `{after}` in `{in_place}`");
    }
    Ok(())
}

/// Compares two hovers as regular trees. The variables of inner schemes may have other names.
struct Comparison<'a> {
    trees: [&'a Tree; 2],
    outermost: &'a Tree,
    /// Whether to pass over two functions of which just one takes `bot`, and the terms in a join
    /// that the scheme may put below a variable of that join.
    is_lenient: bool,
    assumed: Vec<[TermId; 2]>,
    renaming: Vec<[VarId; 2]>,
}

/// What `term` stands for, without names and kinds.
fn unfolded(tree: &Tree, term: TermId) -> TermId {
    let data = tree.terms.data.values();
    let inner = match tree.terms.data[term] {
        TermData::Named(inner, _) | TermData::Kinded(inner, _) | TermData::Uniform(inner) => Some(inner),
        TermData::Var(var) => data
            .iter()
            .find_map(|it| if let TermData::Named(body, own) = *it { (own == var).then_some(body) } else { None }),
        _ => None,
    };
    inner.map_or(term, |inner| unfolded(tree, inner))
}

fn is_bottom(tree: &Tree, term: TermId) -> bool {
    matches!(tree.terms.data[unfolded(tree, term)], TermData::Apply(symbol, _) if tree.signature.is_bottom(symbol))
}

fn is_uncalled(tree: &Tree, term: TermId) -> bool {
    let TermData::Apply(symbol, arguments) = tree.terms.data[term] else { return false };
    let mut arguments = tree.signature.slots(symbol).iter().zip(arguments.of(&tree.terms.lists));
    arguments.any(|(slot, &argument)| slot.contravariant && is_bottom(tree, argument))
}

impl Comparison<'_> {
    fn is_same(&mut self, terms: [TermId; 2]) -> bool {
        let terms = [0, 1].map(|side| unfolded(self.trees[side], terms[side]));
        if self.assumed.contains(&terms) {
            return true;
        }
        if self.is_lenient {
            let [left, right] = [0, 1].map(|side| self.bounded_variables(side, terms[side]));
            if !left.is_empty() && left == right {
                return true;
            }
        }
        let before = (self.assumed.len(), self.renaming.len());
        self.assumed.push(terms);
        let [left, right] = [0, 1].map(|side| Vec::from_iter(self.trees[side].terms.children(terms[side])));
        let labels = |side: usize| {
            Vec::from_iter(self.trees[side].term(terms[side]).fields().into_iter().map(|it| it.0.clone()))
        };
        let has_same_labels = labels(0) == labels(1);
        let is_same = left.len() == right.len()
            && match [0, 1].map(|side| self.trees[side].terms.data[terms[side]]) {
                [TermData::Var(left), TermData::Var(right)] => self.is_same_variable([left, right]),
                [TermData::Apply(own, _), TermData::Apply(its, _)] if own != its => false,
                [TermData::Apply(..), TermData::Apply(..)]
                    if self.is_lenient
                        && is_uncalled(self.trees[0], terms[0]) != is_uncalled(self.trees[1], terms[1]) =>
                {
                    true
                }
                [TermData::Apply(..), TermData::Apply(..)] | [TermData::Row(..), TermData::Row(..)] => {
                    has_same_labels && left.iter().zip(&right).all(|(&left, &right)| self.is_same([left, right]))
                }
                [TermData::Join(_), TermData::Join(_)] | [TermData::Meet(_), TermData::Meet(_)] => {
                    left.iter().all(|&left| right.iter().any(|&right| self.is_same([left, right])))
                }
                _ => false,
            };
        if !is_same {
            self.assumed.truncate(before.0);
            self.renaming.truncate(before.1);
        }
        is_same
    }

    /// The members of a join that are variables with a lower bound in the outermost scheme.
    fn bounded_variables(&self, side: usize, term: TermId) -> Vec<String> {
        let name = |tree: &Tree, term| match tree.terms.data[unfolded(tree, term)] {
            TermData::Var(var) => Some(tree.terms.vars[var].name.to_string()),
            _ => None,
        };
        let bounded = Vec::from_iter(self.outermost.constraints.iter().filter_map(|it| name(self.outermost, it.upper)));
        let tree = self.trees[side];
        let members = if let TermData::Join(own) = tree.terms.data[term] { own.of(&tree.terms.lists) } else { &[term] };
        let mut names =
            Vec::from_iter(members.iter().filter_map(|&it| name(tree, it)).filter(|it| bounded.contains(it)));
        names.sort_unstable();
        names
    }

    fn is_same_variable(&mut self, vars: [VarId; 2]) -> bool {
        let names = [0, 1].map(|side| &self.trees[side].terms.vars[vars[side]].name);
        if self.outermost.terms.vars.values().iter().any(|it| names.contains(&&it.name)) {
            return names[0] == names[1];
        }
        self.renaming.push(vars);
        self.renaming.iter().all(|pair| (pair[0] == vars[0]) == (pair[1] == vars[1]))
    }
}
