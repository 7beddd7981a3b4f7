//! From a decision tree to expressions.
//!
//! Each part of the value has a name that no program can spell, and a rule's own variables are bound only around its
//! body. A body that several leaves share is never copied: it becomes a function of those variables, bound by `let`.

use super::Rule;
use super::decision::{Bindings, Branch, Decision, DecisionId, DecisionTree, Outcome, Part};
use super::example::{Facts, example};
use crate::index::{Id, Run};
use crate::lang::Span;
use crate::lang::syntax::cursor::{Parsed, Parser};
use crate::lang::syntax::{Binding, Case, Expr, ExprId, Head, Ident, Name, Pattern, PatternId};
use crate::limits::Meter;
use crate::stack::deeper;

struct Emitter<'e, 's> {
    parser: &'e mut Parser<'s>,
    tree: &'e DecisionTree,
    rules: &'e [Rule],
    /// For each rule, its variables, and how many leaves choose it.
    variables: Vec<Vec<Ident>>,
    uses: Vec<usize>,
    facts: Facts<'e>,
    has_failed: bool,
    /// From the keyword of the match to the end of its subject.
    head: Span,
}

/// The two expressions of a rule.
#[derive(Clone, Copy, Debug)]
enum Action {
    Guard,
    Body,
}

impl Parser<'_> {
    /// `match subject with rules`, in one-level forms.
    pub(super) fn compile(&mut self, subject: ExprId, rules: &[Rule], span: Span) -> Parsed<ExprId> {
        let mut meter = self.meter();
        let variables: Vec<_> =
            rules.iter().map(|rule| self.variables(rule.pattern, &mut meter)).collect::<Parsed<_>>()?;
        let head = span.to(self.tree.span(subject));
        let tree = DecisionTree::new(self, rules, &mut meter, head)?;
        let uses = count_uses(&tree, &variables, &mut meter, head)?;
        let facts = Facts::default();
        let mut emitter = Emitter { parser: self, tree: &tree, rules, variables, uses, facts, has_failed: false, head };
        let decided = emitter.decision(tree.root());
        let body = (0..rules.len()).rfold(decided, |body, rule| emitter.with_functions(rule, body));
        let whole = emitter.binder(Part::WHOLE, head);
        Ok(emitter.bind(whole, subject, body, span))
    }
}

/// How many leaves choose each rule. Each pays for what it binds.
fn count_uses(tree: &DecisionTree, variables: &[Vec<Ident>], meter: &mut Meter, span: Span) -> Parsed<Vec<usize>> {
    let mut uses = vec![0; variables.len()];
    let mut pending = vec![tree.root()];
    while let Some(decision) = pending.pop() {
        if let Decision::Rule { position, bindings, .. } = tree.nodes[decision] {
            uses[position] += 1;
            let count = std::iter::successors(bindings, |&binding| tree.bindings[binding].earlier).count();
            super::variables::spend(meter, 8 * (count + variables[position].len()), span)?;
        }
        pending.extend(tree.nodes[decision].children());
    }
    Ok(uses)
}

impl<'e> Emitter<'e, '_> {
    fn name(&mut self, part: Part) -> Name {
        self.parser.intern(format!("the value {}", part.index()).into())
    }

    fn function_name(&mut self, rule: usize, action: Action) -> Name {
        self.parser.intern(format!("the {action:?} {rule}").into())
    }

    fn value(&mut self, part: Part, span: Span) -> ExprId {
        let name = self.name(part);
        self.parser.node(Expr::Var(name), span)
    }

    fn binder(&mut self, part: Part, span: Span) -> PatternId {
        let name = self.name(part);
        self.parser.pattern_node(Pattern::Var(name), span)
    }

    fn matching(&mut self, subject: ExprId, cases: impl IntoIterator<Item = Case>, span: Span) -> ExprId {
        let cases = Run::append(&mut self.parser.tree.cases, cases);
        self.parser.node(Expr::Match(subject, cases), span)
    }

    /// `match value with pattern -> body`, which generalizes nothing.
    fn bind(&mut self, pattern: PatternId, value: ExprId, body: ExprId, span: Span) -> ExprId {
        let case = Case { head: Head::Default(pattern), span: self.parser.tree.pattern_span(pattern), body };
        self.matching(value, [case], span)
    }

    /// The expression for `next`, which is reached once `decision` has had this outcome on a part.
    fn decision_after(&mut self, part: Part, fact: (&'e Decision, Option<Outcome>), next: DecisionId) -> ExprId {
        self.facts.insert(part, fact);
        let expr = deeper(|| self.decision(next));
        self.facts.remove(&part);
        expr
    }

    fn decision(&mut self, id: DecisionId) -> ExprId {
        let decision = &self.tree.nodes[id];
        match *decision {
            Decision::Fail => self.failure(),
            Decision::Rule { position, bindings, otherwise } => {
                let Rule { guard, body, .. } = self.rules[position];
                let body = self.action(position, Action::Body, body, bindings);
                let Some((guard, otherwise)) = guard.zip(otherwise) else { return body };
                let span = self.parser.tree.span(guard);
                let test = self.action(position, Action::Guard, guard, bindings);
                let otherwise = deeper(|| self.decision(otherwise));
                self.parser.node(Expr::If(test, body, otherwise), span)
            }
            Decision::Test { part, ref branches, default } => self.test(decision, part, branches, default),
            Decision::Pair { part, halves, span, next } => {
                let body = self.decision_after(part, (decision, None), next);
                let [first, second] = halves.map(|half| self.binder(half, span));
                let pair = self.parser.pattern_node(Pattern::Pair(first, second), span);
                let value = self.value(part, span);
                self.bind(pair, value, body, span)
            }
            Decision::Record { part, ref fields, span, next } => {
                let mut body = self.decision_after(part, (decision, None), next);
                for &(label, field) in fields.iter().rev() {
                    let record = self.value(part, span);
                    let selection = self.parser.node(Expr::Select(record, label), span);
                    let binder = self.binder(field, label.span);
                    body = self.bind(binder, selection, body, span);
                }
                if fields.is_empty() {
                    // An update of no field asks for a record, and for nothing else.
                    let record = self.value(part, span);
                    let update = self.parser.node(Expr::With(record, Run::EMPTY), span);
                    let ignored = self.parser.pattern_node(Pattern::Wildcard, span);
                    body = self.bind(ignored, update, body, span);
                }
                body
            }
        }
    }

    fn test(&mut self, decision: &'e Decision, part: Part, branches: &[Branch], default: Option<DecisionId>) -> ExprId {
        let place = if part == Part::WHOLE { self.head } else { branches[0].span };
        let mut cases = Vec::with_capacity(branches.len() + 1);
        for &Branch { outcome, span, next } in branches {
            let head = match outcome {
                Outcome::Literal(literal) => Head::Literal(literal),
                Outcome::Tag(tag, payload) => Head::Tag(tag, self.binder(payload, span)),
                Outcome::Nil => Head::Nil,
                Outcome::Cons(head, tail) => Head::Cons(self.binder(head, span), self.binder(tail, span)),
            };
            cases.push(Case { head, span, body: self.decision_after(part, (decision, Some(outcome)), next) });
        }
        if let Some(next) = default {
            // The part is bound anew, since a default knows which tags it lacks.
            let head = Head::Default(self.binder(part, place));
            cases.push(Case { head, span: place, body: self.decision_after(part, (decision, None), next) });
        }
        let subject = self.value(part, place);
        self.matching(subject, cases, place)
    }

    /// A match with no case. The first of them says which value gets there.
    fn failure(&mut self) -> ExprId {
        let unit = self.parser.node(Expr::Unit, self.head);
        let mut case = None;
        if !std::mem::replace(&mut self.has_failed, true) {
            let value = self.parser.intern(example(&self.facts, &self.parser.tree).into());
            let body = self.parser.node(Expr::Unit, self.head);
            case = Some(Case { head: Head::Missing(value), span: self.head, body });
        }
        self.matching(unit, case, self.head)
    }

    /// The guard or the body of a rule, or a call of it, under the variables of one leaf.
    fn action(&mut self, rule: usize, action: Action, mut expr: ExprId, mut bindings: Option<Bindings>) -> ExprId {
        let span = self.parser.tree.span(expr);
        if self.uses[rule] != 1 {
            let name = self.function_name(rule, action);
            let function = self.parser.node(Expr::Var(name), span);
            let argument = self.parser.tuple_of(&self.variables[rule], span);
            expr = self.parser.node(Expr::Apply(function, argument), span);
        }
        while let Some(binding) = bindings.map(|binding| self.tree.bindings[binding]) {
            if !matches!(self.parser.tree[binding.pattern], Pattern::Wildcard) {
                let value = self.value(binding.part, self.parser.tree.pattern_span(binding.pattern));
                expr = self.bind(binding.pattern, value, expr, span);
            }
            bindings = binding.earlier;
        }
        expr
    }

    /// Defines the functions of a rule around `body`, unless one leaf holds the rule itself. So a rule that is never
    /// chosen is checked all the same.
    fn with_functions(&mut self, rule: usize, mut body: ExprId) -> ExprId {
        if self.uses[rule] == 1 {
            return body;
        }
        for (action, expr) in [(Action::Body, Some(self.rules[rule].body)), (Action::Guard, self.rules[rule].guard)] {
            let Some(expr) = expr else { continue };
            let span = self.parser.surface_span(self.rules[rule].pattern);
            let parameter = self.parser.tuple_pattern(&self.variables[rule], span);
            let value = self.parser.node(Expr::Fun(parameter, expr), span);
            let name = Ident { name: self.function_name(rule, action), span };
            let binding = self.parser.push_binding(Binding { name, annotation: None, value });
            body = self.parser.node(Expr::Let(binding, body), span);
        }
        body
    }
}
