//! Laws about queries: they change nothing, and the solution satisfies the constraints. See `spec/solutions.md`.

use rustc_hash::FxHashMap;

use super::{Property, Trial, Verdict, compare, ensure, limits};
use crate::closure::{Engine, NodeId, Reason, Stop, Variables};
use crate::index::{Arena, Id};
use crate::model::{Family, Node, Substitution};
use crate::notation::Style;
use crate::scheme::{Polarity, Tree, Ty};
use crate::signature::terms::{TermData, TermId, VarId};
use crate::signature::{KindId, Label, Signature, Sort};
use crate::solution::Mark;
use crate::solver::{Error, Solver};
use crate::subsumption::Subsumption;
use crate::testing::dice::Dice;
use crate::testing::{Event, ReferenceSolver, scheme};

pub(crate) const QUERIES: Property<[Tree; 3]> =
    Property { draw: |dice, signature| [(); 3].map(|()| scheme(dice, signature)), test: queries };
pub(crate) const SOLUTION: Property<[Tree; 2]> =
    Property { draw: |dice, signature| [(); 2].map(|()| scheme(dice, signature)), test: solution };

/// A solver whose schemes share their first plain variable of each kind, whichever scopes they are in.
struct Subject {
    solver: Solver,
    shared: Vec<Ty>,
    /// The roots and the plain variables of the open scopes.
    types: Vec<Ty>,
}

/// Whether `var` is the first plain variable of its kind.
fn is_shared(tree: &Tree, var: VarId) -> bool {
    let vars = &tree.terms.vars;
    vars.ids().find(|&it| vars[it].kind == vars[var].kind && vars[it].sort == Sort::Plain) == Some(var)
}

impl Subject {
    fn new(signature: &Signature) -> Self {
        let mut solver = Solver::with_limits(signature, limits());
        let shared = signature.kinds().map(|kind| solver.variable_of(kind, Sort::Plain).expect("it has the kind"));
        let shared: Vec<Ty> = shared.collect();
        Self { solver, types: shared.clone(), shared }
    }

    /// Adds a scheme, and returns its root and the type of each of its plain variables.
    fn add(&mut self, tree: &Tree) -> Result<(Ty, Vec<(VarId, Ty)>), Error> {
        let mut variables = Vec::new();
        for (var, data) in tree.terms.vars.iter().filter(|(_, it)| it.sort == Sort::Plain && !it.name.is_unknown()) {
            let own = self.solver.variable_of(tree.signature.kind_at(data.kind), Sort::Plain)?;
            variables.push((var, if is_shared(tree, var) { self.shared[data.kind.index()] } else { own }));
        }
        let names: Vec<String> = variables.iter().map(|&(var, _)| tree.terms.vars[var].name.to_string()).collect();
        let bindings: Vec<_> = names.iter().map(String::as_str).zip(variables.iter().map(|it| it.1)).collect();
        let root = self.solver.instantiate_tree(tree, &bindings, ())?;
        self.types.extend(variables.iter().map(|it| it.1).chain([root]));
        Ok((root, variables))
    }

    /// Asks about some types in every way that there is.
    fn ask(&mut self, trial: &mut Trial) {
        for _ in 0..trial.dice.below(4) {
            let ty = trial.dice.one_of(&self.types);
            let other = trial.dice.one_of(&self.types);
            // A type may be stale, or of another kind. The call then fails, and must change nothing either.
            let _ = match trial.dice.below(4) {
                0 => self.solver.peek(ty, Polarity::Positive).map(drop),
                1 => self.solver.peek(ty, Polarity::Negative).map(drop),
                2 => self.solver.mark(ty).map(drop),
                _ => self.solver.prefer(ty, other),
            };
        }
    }

    /// Puts each scheme in a scope inside that of the last, and closes them all. Returns every answer on the way.
    fn answers(&mut self, trees: &[Tree], mut between: impl FnMut(&mut Self)) -> Vec<Result<String, Error>> {
        let mut answers = Vec::new();
        let mut roots = Vec::new();
        for tree in trees {
            self.solver.enter_scope();
            between(self);
            let root = self.add(tree).map(|(root, _)| root);
            roots.push(root.clone().unwrap_or(self.shared[0]));
            answers.push(root.map(|_| String::new()));
            between(self);
        }
        for root in roots.into_iter().rev() {
            let scheme = self.solver.generalize(root).inspect_err(|_| self.solver.abandon_scope());
            between(self);
            answers.push(scheme.and_then(|scheme| self.solver.instantiate(&scheme, ()).map(|_| scheme.to_string())));
        }
        let shared = self.shared.iter().flat_map(|&ty| [(ty, Polarity::Positive), (ty, Polarity::Negative)]);
        answers.push(self.solver.simplify(&Vec::from_iter(shared)).map(|scheme| scheme.to_string()));
        answers
    }
}

fn queries(trees: &[Tree; 3], trial: &mut Trial) -> Verdict {
    let [mut straight, mut asking, mut flat, mut nested] = [(); 4].map(|()| Subject::new(trees[0].signature()));
    let expected = straight.answers(trees, |_| {});
    let found = asking.answers(trees, |subject| subject.ask(trial));
    ensure!(expected == found, "the answers {expected:?} have become {found:?}");
    trial.note(Event::Clashes, expected.iter().any(Result::is_err));

    // What is seen through the scopes is what would be known without them.
    for tree in trees {
        // What was seen in an attempt must be forgotten with it.
        let attempt = nested.solver.snapshot();
        let known = nested.types.len();
        let _ = nested.add(&trees[trial.dice.below(trees.len())]);
        nested.ask(trial);
        nested.types.truncate(known);
        nested.solver.rollback(attempt).map_err(|error| error.to_string())?;
        nested.solver.enter_scope();
        nested.ask(trial);
        if flat.add(tree).is_err() || nested.add(tree).is_err() {
            return Ok(());
        }
    }
    trial.note(Event::Satisfiable, true);
    let position = trial.dice.below(flat.types.len());
    let polarity = trial.dice.one_of(&[Polarity::Positive, Polarity::Negative]);
    let expected = flat.solver.simplify(&[(flat.types[position], polarity)]);
    let (Ok(expected), Ok(found)) = (expected, nested.solver.peek(nested.types[position], polarity)) else {
        return Ok(());
    };
    let [expected, found] = [expected, found].map(|scheme| scheme.tree(Style::Constraints));
    if polarity == Polarity::Positive && expected != found {
        let differs = [(&expected, &found), (&found, &expected)]
            .iter()
            .any(|it| matches!(compare(it.0, it.1), Subsumption::No(_)));
        ensure!(!differs, "through the scopes, `{expected}` is seen as `{found}`");
    }
    let symbols = |tree: &Tree| tree.terms.data.values().iter().filter(|it| matches!(it, TermData::Apply(..))).count();
    let is_exact = polarity == Polarity::Negative && !expected.has_conditional() && !found.has_conditional();
    ensure!(
        !is_exact || symbols(&expected) == symbols(&found),
        "through the scopes, `{expected}` is seen as `{found}`"
    );
    Ok(())
}

/// The first scheme is the outer scope, and its root is generalized. The second is a scope inside it.
fn solution(trees: &[Tree; 2], trial: &mut Trial) -> Verdict {
    let style = trial.dice.one_of(&[Style::Constraints, Style::Algebraic]);
    let Ok(solved) = solve(trees, style) else { return Ok(()) };
    trial.note(Event::Satisfiable, true);
    trial.note(Event::KeepsConditional, solved.scheme.has_conditional());
    let told = |(var, tree): &(VarId, Tree)| format!("variable {} is `{tree}`", var.index());
    let all = solved.solutions.iter().flatten();
    let has = |is_it: fn(&TermData) -> bool| all.clone().any(|it| it.1.terms.data.values().iter().any(is_it));
    let is_recursive = has(|it| matches!(it, TermData::Named(..)));
    trial.note(Event::Recursive, is_recursive);
    // The check fires every guard that a variable may meet. It cannot see into a join that has a meet or is recursive.
    let may_test_variable = trees.iter().any(Tree::has_conditional) && solved.scheme.terms.vars.len() > 0;
    let is_meet = |it: &TermData| matches!(it, TermData::Meet(_));
    let is_opaque = solved.scheme.terms.data.values().iter().any(is_meet)
        || has(is_meet)
        || is_recursive && has(|it| matches!(it, TermData::Join(_)));
    let clashes = |solved| matches!(check(trees, solved), Err(Stop::Clash(_)));
    let instance = solved.instance();
    let (is_doubtful, ground_clashes) = (clashes(&solved), instance.as_ref().map(clashes));
    let is_wrong = !may_test_variable && (is_doubtful && !is_opaque || ground_clashes == Some(true));
    ensure!(!is_wrong, "under `{}` this is no solution: {}", solved.scheme, Vec::from_iter(all.map(told)).join(", "));
    trial.note(Event::Undecided, is_doubtful && ground_clashes != Some(false));
    Ok(())
}

struct Solved {
    scheme: Tree,
    /// For each of the two schemes, the solution of each plain variable.
    solutions: Vec<Vec<(VarId, Tree)>>,
}

impl Solved {
    /// The same with ground types, of which the check is exact. There is none if a solution is unknown or infinite.
    fn instance(&self) -> Option<Self> {
        // A solution is for the case that guards on the scheme's variables hold, so each gets its greatest symbol.
        let mut unguarded = self.scheme.without_classes_unmetered().into_owned();
        unguarded.constraints.iter_mut().for_each(|constraint| constraint.guard = None);
        let greatest = ReferenceSolver::new(&unguarded).solution(Polarity::Negative)?;
        let Substitution { graph, values } = &greatest;
        let names = &unguarded.terms.vars;
        let value = |name: &str| {
            let (name, label) = name.split_once('_').map_or((name, None), |it| (it.0, Some(Label::from(it.1))));
            let var = names.ids().find(|&var| names[var].name.to_string() == name)?;
            Some(Family::constant(*values[var].at(label.as_ref())))
        };
        let ground = |(var, tree): &(VarId, Tree)| {
            let tree = tree.without_classes_unmetered();
            let mut graph = graph.clone();
            let is_bound =
                |var| tree.terms.data.values().iter().any(|it| matches!(*it, TermData::Named(_, own) if own == var));
            let values = tree.terms.vars.iter().map(|(var, data)| {
                let least = Node { symbol: tree.signature.bottom_of(data.kind), arguments: Vec::new() };
                if is_bound(var) {
                    Some(Family::constant(graph.nodes.push(least)))
                } else {
                    value(&data.name.to_string())
                }
            });
            let values = values.collect::<Option<_>>()?;
            Some((*var, Substitution { graph, values }.with_equations_solved(&tree)?.apply(&tree).spelled()))
        };
        let solutions = self.solutions.iter().map(|own| own.iter().map(ground).collect()).collect::<Option<_>>()?;
        Some(Self { scheme: greatest.apply(&unguarded).spelled(), solutions })
    }
}

fn solve(trees: &[Tree; 2], style: Style) -> Result<Solved, Error> {
    let mut subject = Subject::new(trees[0].signature());
    let marked = |subject: &mut Subject, tree| {
        let (root, variables) = subject.add(tree)?;
        let marks = variables.into_iter().map(|(var, ty)| Ok((var, subject.solver.mark(ty)?)));
        Ok::<_, Error>((root, marks.collect::<Result<Vec<(VarId, Mark)>, Error>>()?))
    };
    let (root, outer) = marked(&mut subject, &trees[0])?;
    subject.solver.enter_scope();
    let (_, inner) = marked(&mut subject, &trees[1])?;
    let nothing = subject.solver.variable();
    subject.solver.generalize(nothing)?;
    let scheme = subject.solver.generalize(root)?.tree(style);
    let mut marks = subject.solver.take_marks(style)?;
    let mut solutions = Vec::new();
    for own in [outer, inner] {
        let solution = |(var, mark)| Ok((var, Tree::clone(&marks.solution(mark)?.expect("its scope was generalized"))));
        solutions.push(own.into_iter().map(solution).collect::<Result<_, Error>>()?);
    }
    Ok(Solved { scheme, solutions })
}

/// Closes both schemes with each plain variable equal to its solution, and the variables of the solutions rigid.
fn check(trees: &[Tree; 2], solved: &Solved) -> Result<(), Stop> {
    let scheme = &solved.scheme;
    let mut engine = Engine::new(scheme.signature(), &limits());
    let promised = engine.load_written(scheme, &Arena::default(), Variables::Rigid, |_| None)?;
    engine.assume_all(
        NodeId::new(0),
        scheme.constraints.iter().map(|it| (promised.terms[it.lower], promised.terms[it.upper])),
    )?;
    let rigids = scheme.terms.vars.iter().map(|(var, data)| (data.name.to_string(), promised.variables[var])).collect();
    for (position, (tree, solutions)) in trees.iter().zip(&solved.solutions).enumerate() {
        let loaded = engine.load_written(tree, &Arena::default(), Variables::Flexible, |_| None)?;
        if position == 0 {
            engine.subtype(loaded.terms[tree.roots[0].0], promised.terms[scheme.roots[0].0], Reason::Given(None));
        }
        for (var, solution) in solutions {
            let expansion = solution.expand_classes(&mut engine.meter)?;
            let tree = expansion.as_ref().map_or(solution, |it| &it.tree);
            let mut loader = Loader { engine: &mut engine, tree, rigids: &rigids, names: FxHashMap::default() };
            let [lower, upper] = [Polarity::Positive, Polarity::Negative].map(|it| loader.term(tree.roots[0].0, it));
            engine.subtype(lower, loaded.variables[*var], Reason::Given(None));
            engine.subtype(loaded.variables[*var], upper, Reason::Given(None));
        }
    }
    engine.close()
}

/// Loads a solution so that nothing is accepted of it that its joins and meets do not imply.
struct Loader<'a> {
    engine: &'a mut Engine,
    tree: &'a Tree,
    rigids: &'a FxHashMap<String, NodeId>,
    /// The node of each name that `as` binds, or `None` while its body is being loaded.
    names: FxHashMap<(VarId, Polarity), Option<NodeId>>,
}

impl Loader<'_> {
    fn term(&mut self, term: TermId, polarity: Polarity) -> NodeId {
        let Tree { signature, terms, .. } = self.tree;
        match terms.data[term] {
            TermData::Var(var) | TermData::Named(_, var) => self.variable(var, polarity),
            TermData::Apply(symbol, arguments) => {
                let arguments = signature.slots(symbol).iter().zip(arguments.of(&terms.lists));
                let arguments: Vec<_> =
                    arguments.map(|(slot, &it)| self.term(it, polarity.flipped_if(slot.contravariant))).collect();
                self.engine.apply(symbol, &arguments, None)
            }
            TermData::Row(fields, tail) => {
                let fields = fields.of(&terms.fields).iter();
                let fields: Vec<_> =
                    fields.map(|(label, it)| (self.engine.intern(label.as_str()), self.term(*it, polarity))).collect();
                let tail = self.term(tail, polarity);
                self.engine.overriding_row(&fields, tail)
            }
            TermData::Uniform(inner) | TermData::Kinded(inner, _) | TermData::Alias(_, _, inner) => {
                self.term(inner, polarity)
            }
            data @ (TermData::Join(members) | TermData::Meet(members)) => {
                let members: Vec<_> = members.of(&terms.lists).iter().map(|&it| self.term(it, polarity)).collect();
                let is_join = matches!(data, TermData::Join(_));
                let mode =
                    if is_join == (polarity == Polarity::Positive) { Variables::Flexible } else { Variables::Rigid };
                self.engine.load_lattice(&members, is_join, mode, None)
            }
        }
    }

    fn variable(&mut self, var: VarId, polarity: Polarity) -> NodeId {
        let terms = &self.tree.terms;
        let data = &terms.vars[var];
        let defines =
            |it: &TermData| if let TermData::Named(body, own) = *it { (own == var).then_some(body) } else { None };
        let Some(body) = terms.data.values().iter().find_map(defines) else {
            return self.free(&data.name.to_string(), data.kind);
        };
        if let Some(known) = self.names.get_mut(&(var, polarity)) {
            return *known.get_or_insert_with(|| self.engine.variable(data.kind, data.sort));
        }
        self.names.insert((var, polarity), None);
        let body = self.term(body, polarity);
        if let Some(Some(own)) = self.names.insert((var, polarity), Some(body)) {
            let (lower, upper) = if polarity == Polarity::Positive { (body, own) } else { (own, body) };
            self.engine.subtype(lower, upper, Reason::Given(None));
        }
        body
    }

    fn free(&mut self, name: &str, kind: KindId) -> NodeId {
        match (self.rigids.get(name), name.split_once('_')) {
            _ if !name.starts_with('\'') => self.engine.unknown(kind),
            (Some(&rigid), _) => rigid,
            (None, Some((row, label))) => {
                let label = self.engine.intern(label);
                self.engine.project(self.rigids[row], label)
            }
            (None, None) => panic!("the scheme has no variable `{name}`"),
        }
    }
}
