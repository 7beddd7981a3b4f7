//! The reference solver: short, slow, and as close to the paper as it can be.
//!
//! Rows are expanded at once. A row variable becomes one plain variable for each label of the input and for two
//! spare ones, and a constraint is stated at each of those labels. The rest is [`closure`].

pub(crate) mod closure;

use rustc_hash::FxHashMap;

use super::satisfaction::Substitution;
use super::{Closed, Family, Graph, Ground, NodeId, solve};
use crate::index::{Arena, Id};
use crate::limits::Limit;
use crate::scheme::{Polarity, Tree};
use crate::signature::terms::{TermData, TermId, VarId};
use crate::signature::{KindId, Label, Slot, Sort, SymbolId};
use crate::solver::fitting::larger;
use crate::stack::deeper;
use closure::{Closure, Fact, Type, TypeData};

/// Labels that nothing names. With two, a constraint that relates different labels differs from one that does not.
const SPARE_LABELS: usize = 2;

/// What a written scheme means, decided by a slow and literal solver that shares no code with the engine.
///
/// It is for tests: it takes cubic time or more, and runs under no limit. Only the first root of a tree counts, and
/// every variable is taken as quantified.
///
/// ```
/// use subrow::{Ground, Signature, testing::ReferenceSolver};
///
/// let signature = Signature::standard();
/// let ground = |text| Ground::from_tree(&signature.parse(text).unwrap()).unwrap();
/// let identity = ReferenceSolver::new(&signature.parse("'a -> 'a")?);
/// assert!(identity.contains(&ground("int -> top")));
/// assert!(!identity.contains(&ground("int -> bool")));
/// # Ok::<(), subrow::ParseError>(())
/// ```
#[derive(Clone, Debug)]
pub struct ReferenceSolver {
    tree: Tree,
    /// Sorted. The positions after these are the spare labels.
    pub(crate) labels: Vec<Label>,
    /// For each variable of the tree, its one plain variable, or one for each position.
    pub(crate) variables: Arena<VarId, Vec<Type>>,
    pub(crate) closure: Closure,
    root: Type,
}

impl ReferenceSolver {
    /// Closes the constraints of `tree`.
    pub fn new(tree: &Tree) -> Self {
        Self::over(tree, [])
    }

    /// Like [`new`](Self::new), with rows expanded over `more` labels too.
    pub(crate) fn over<'l>(tree: &'l Tree, more: impl IntoIterator<Item = &'l Label>) -> Self {
        let tree = &*tree.without_classes_unmetered();
        let mut labels: Vec<Label> = more.into_iter().cloned().collect();
        labels.extend(tree.terms.fields.iter().map(|(label, _)| label.clone()));
        labels.sort_unstable();
        labels.dedup();
        let width = labels.len() + SPARE_LABELS;
        let mut closure = Closure::new(&tree.signature);
        let variables = tree.terms.vars.values().iter().map(|var| {
            let copies = if var.sort == Sort::Row { width } else { 1 };
            (0..copies).map(|_| closure.make(TypeData::Variable(var.kind))).collect()
        });
        let variables = variables.collect();
        let (known, shared) = Default::default();
        let mut expansion = Expansion { tree, labels: &labels, variables: &variables, closure, known, shared };
        (0..width).for_each(|at| expansion.constraints(at));
        let root = expansion.term(tree.roots[0].0, 0);
        let mut closure = expansion.closure;
        closure.close();
        Self { tree: tree.clone(), labels, variables, closure, root }
    }

    /// Whether the constraints have a solution.
    pub fn is_satisfiable(&self) -> bool {
        !self.closure.has_clashed
    }

    /// The type of the scheme under the solution of theorem 2, in which no guard holds unless it must.
    pub fn instance(&self) -> Option<Ground> {
        self.instance_in(&self.closure)
    }

    /// Whether `ground` is in the denotation (Def. 14): it is above the type under some solution.
    pub fn contains(&self, ground: &Ground) -> bool {
        let families = ground.graph.nodes.values().iter().flat_map(|node| &node.arguments);
        let labels = families.flat_map(Family::labels);
        if labels.clone().any(|label| self.labels.binary_search(label).is_err()) {
            return Self::over(&self.tree, labels).contains(ground);
        }
        let own = &self.closure.signature;
        let Some(signature) = larger(ground.signature(), own).ok().and_then(|it| own.grown_to(it).ok()) else {
            return false;
        };
        let ground = &ground.over(&signature);
        let mut closure = self.closure.clone();
        closure.signature = signature;
        // Ground constants (Def. 17) are terms whose arguments are ground constants.
        let first = closure.forms.len();
        for node in ground.graph.nodes.values() {
            let argument = |(slot, family): (&Slot, &Family<NodeId>)| {
                (0..self.width(slot.sort)).map(|at| Type::new(first + family.at(self.labels.get(at)).index())).collect()
            };
            let arguments = ground.signature().slots(node.symbol).iter().zip(&node.arguments).map(argument);
            closure.make(TypeData::Term(node.symbol, arguments.collect()));
        }
        closure.add(Fact::Below(self.root, Type::new(first + ground.root.index())));
        self.tree.root().kind() == ground.kind() && closure.close()
    }

    /// How many plain types stand for one of `sort`.
    pub(crate) fn width(&self, sort: Sort) -> usize {
        if sort == Sort::Row { self.labels.len() + SPARE_LABELS } else { 1 }
    }

    /// The instance under a closure that has all of these constraints, and perhaps more.
    pub(crate) fn instance_in(&self, closure: &Closure) -> Option<Ground> {
        let mut graph = Graph::new(&closure.signature);
        let root = self.value(closure, (self.root, self.tree.root().kind().id()), Polarity::Positive, &mut graph)?;
        Some(Ground::new(&graph, root))
    }

    /// Whether there is a solution of theorem 2, and Def. 6 says that it satisfies the written constraints.
    pub(crate) fn solution_satisfies(&self) -> bool {
        self.solution(Polarity::Positive).is_some_and(|solution| solution.satisfies(&self.tree))
    }

    /// The solution of theorem 2, or its dual if `end` is negative.
    pub(crate) fn solution(&self, end: Polarity) -> Option<Substitution> {
        let mut graph = Graph::new(&self.tree.signature);
        let values = self.variables.iter().map(|(var, copies)| {
            let kind = self.tree.terms.vars[var].kind;
            let values = copies.iter().map(|&copy| self.value(&self.closure, (copy, kind), end, &mut graph));
            Some(family(&self.labels, &values.collect::<Option<Vec<_>>>()?))
        });
        let values = values.collect::<Option<_>>().filter(|_| self.is_satisfiable());
        values.map(|values| Substitution { graph, values })
    }

    fn value(&self, closure: &Closure, of: (Type, KindId), end: Polarity, graph: &mut Graph) -> Option<NodeId> {
        let mut solved = (!closure.has_clashed).then_some(Solved { closure, labels: &self.labels })?;
        solve(&mut solved, of, end, graph).ok()
    }
}

/// Reads a plain argument or an expanded row back. The last spare label speaks for all that are not named.
fn family<T: Copy>(labels: &[Label], copies: &[T]) -> Family<T> {
    let last = copies.len() - 1;
    Family { fields: labels.iter().cloned().zip(copies[..last].iter().copied()).collect(), rest: copies[last] }
}

struct Solved<'r> {
    closure: &'r Closure,
    labels: &'r [Label],
}

impl Closed for Solved<'_> {
    type Type = Type;

    fn bounds(&mut self, types: &[Type], polarity: Polarity) -> Result<Vec<Type>, Limit> {
        let mut bounds = types.to_vec();
        for &own in types {
            bounds.extend(self.closure.facts_on(own).iter().filter_map(|&fact| match (fact, polarity) {
                (Fact::Below(bound, _), Polarity::Positive) | (Fact::Below(_, bound), Polarity::Negative) => {
                    Some(bound)
                }
                (Fact::When { .. }, _) => None,
            }));
        }
        bounds.retain(|&bound| self.closure.head(bound).is_some());
        Ok(bounds)
    }

    fn symbol(&self, term: Type) -> SymbolId {
        self.closure.head(term).expect("a bound is constructed")
    }

    fn argument(&self, term: Type, position: usize) -> Family<Type> {
        let TypeData::Term(_, arguments) = &self.closure.forms[term] else { unreachable!("a bound is constructed") };
        family(self.labels, &arguments[position])
    }
}

/// Translates a tree into plain constraints, one position in the list of labels at a time.
struct Expansion<'r> {
    tree: &'r Tree,
    labels: &'r [Label],
    variables: &'r Arena<VarId, Vec<Type>>,
    closure: Closure,
    known: FxHashMap<(TermId, usize), Type>,
    /// A plain term comes out the same at every position, and is made once.
    shared: FxHashMap<Made, Type>,
}

#[derive(PartialEq, Eq, Hash)]
enum Made {
    Term(TypeData),
    Bound(Vec<Type>, Polarity),
}

impl Expansion<'_> {
    fn constraints(&mut self, at: usize) {
        let tree = self.tree;
        for constraint in &tree.constraints {
            let (lower, upper) = (self.term(constraint.lower, at), self.term(constraint.upper, at));
            let fact = constraint.guard.map_or(Fact::Below(lower, upper), |(guard, subject)| Fact::When {
                guard,
                subject: self.bound(&[subject], at, Polarity::Positive),
                lower,
                upper,
            });
            self.closure.add(fact);
        }
        for (term, &data) in tree.terms.data.iter() {
            if let TermData::Named(inner, _) = data {
                let (inner, name) = (self.term(inner, at), self.term(term, at));
                self.closure.add(Fact::Below(inner, name));
                self.closure.add(Fact::Below(name, inner));
            }
        }
    }

    fn term(&mut self, term: TermId, at: usize) -> Type {
        if let Some(&known) = self.known.get(&(term, at)) {
            return known;
        }
        let signature = &self.tree.signature;
        let terms = &self.tree.terms;
        let made = deeper(|| match terms.data[term] {
            TermData::Var(var) | TermData::Named(_, var) => {
                *self.variables[var].get(at).unwrap_or(&self.variables[var][0])
            }
            TermData::Apply(symbol, _) if at > 0 && !signature.symbol_at(symbol).lifts() => self.term(term, 0),
            TermData::Apply(symbol, arguments) => {
                let argument = |(slot, &argument): (&Slot, &TermId)| match slot.sort {
                    Sort::Plain => vec![self.term(argument, at)],
                    Sort::Row => (0..self.labels.len() + SPARE_LABELS).map(|at| self.term(argument, at)).collect(),
                };
                let arguments = signature.slots(symbol).iter().zip(arguments.of(&terms.lists)).map(argument);
                let form = TypeData::Term(symbol, arguments.collect());
                *self.shared.entry(Made::Term(form.clone())).or_insert_with(|| self.closure.make(form))
            }
            TermData::Row(fields, tail) => {
                let field = fields.of(&terms.fields).iter().find(|(label, _)| Some(label) == self.labels.get(at));
                self.term(field.map_or(tail, |&(_, field)| field), at)
            }
            TermData::Join(members) => self.bound(members.of(&terms.lists), at, Polarity::Positive),
            TermData::Meet(members) => self.bound(members.of(&terms.lists), at, Polarity::Negative),
            TermData::Uniform(inner) | TermData::Kinded(inner, _) | TermData::Alias(_, _, inner) => {
                self.term(inner, at)
            }
        });
        self.known.insert((term, at), made);
        made
    }

    /// A variable above all `members` if `polarity` is positive, and else below them.
    fn bound(&mut self, members: &[TermId], at: usize, polarity: Polarity) -> Type {
        let form = TypeData::Variable(self.tree.terms.kind(&self.tree.signature, members[0]));
        let members: Vec<Type> = members.iter().map(|&member| self.term(member, at)).collect();
        let made = Made::Bound(members.clone(), polarity);
        let bound = *self.shared.entry(made).or_insert_with(|| self.closure.make(form));
        for member in members {
            self.closure.add(match polarity {
                Polarity::Positive => Fact::Below(member, bound),
                Polarity::Negative => Fact::Below(bound, member),
            });
        }
        bound
    }
}
