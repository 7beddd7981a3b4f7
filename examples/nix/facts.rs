//! What a condition shows of the variables in it, and which functions are conditions in disguise.

use rnix::ast::BinOpKind::{And, Equal, Implication, NotEqual, Or};

use super::{builtins::TAGS, program::*};

/// A variable, and the steps from it to a value. Nix is pure, so a call is such a step too.
pub type Place = (DefId, Vec<Step>);
pub type Facts = Vec<(Place, Fact)>;

#[derive(Clone, PartialEq)]
pub enum Step {
    Attribute(Name),
    PassedTo(DefId),
}

#[derive(Clone, PartialEq)]
pub enum Fact {
    Is(Vec<&'static str>),
    IsNot(&'static str),
    Has(Name),
    Lacks(Name),
    /// One of its attributes was tested.
    Examined,
    /// One of its attributes is a certain string, as in `x.type == "leaf"`. No type tells which sets those are.
    Chosen,
}

/// How many definitions are unfolded inside each other to read one condition.
pub const MOST_UNFOLDINGS: usize = 4;

fn is(tag: &'static str, holds: bool) -> Fact {
    if holds { Fact::Is(vec![tag]) } else { Fact::IsNot(tag) }
}

/// What holds if all of `left` do or all of `right` do.
fn either(left: Facts, right: &Facts) -> Facts {
    let tags = |fact: &Fact| match fact {
        Fact::Is(tags) => Some(tags.clone()),
        Fact::Has(name) => Some(vec![if &**name == "__functor" { "function" } else { "set" }]),
        _ => None,
    };
    let (common, others): (Facts, Facts) = left.into_iter().partition(|it| right.contains(it));
    let joined = |(place, fact): (Place, Fact)| {
        let other = right.iter().filter(|it| it.0 == place).find_map(|it| tags(&it.1))?;
        Some((place, Fact::Is([tags(&fact)?, other].concat())))
    };
    others.into_iter().filter_map(joined).chain(common).collect()
}

impl Program {
    /// The place that `expr` reads, if it takes no default.
    pub fn place(&self, expr: ExprId) -> Option<Place> {
        let (from, step) = match *self.kind(expr) {
            Kind::Select(set, key, _) => (set, Step::Attribute(self.text(key)?.clone())),
            Kind::Apply(function, argument) => (argument, Step::PassedTo(self.variable(function)?)),
            _ => return Some((self.variable(expr)?, Vec::new())),
        };
        self.place(from).map(|(root, steps)| (root, [steps, vec![step]].concat()))
    }

    /// What holds where `condition` has the value `holds`.
    pub fn facts(&self, condition: ExprId, holds: bool, fuel: usize) -> Facts {
        match *self.kind(condition) {
            Kind::Not(inner) => self.facts(inner, !holds, fuel),
            Kind::Let(_, body) => self.facts(body, holds, fuel),
            Kind::Var(it) if fuel > 0 => self[it].value.map_or(Vec::new(), |it| self.facts(it, holds, fuel - 1)),
            Kind::Binary(operator @ (And | Or | Implication), left, right) => {
                let left = self.facts(left, holds != (operator == Implication), fuel);
                let right = self.facts(right, holds, fuel);
                if holds == (operator == And) { left.into_iter().chain(right).collect() } else { either(left, &right) }
            }
            Kind::Binary(operator @ (Equal | NotEqual), left, right) => {
                [(left, right), (right, left)].map(|(a, b)| self.compared(a, b, holds == (operator == Equal))).concat()
            }
            Kind::Has(set, key) => self.has(set, key, holds),
            Kind::Select(set, key, Some(default)) if holds && self.is(default, "false") => self.has(set, key, true),
            Kind::Select(set, ..) => self.about(set, [(Vec::new(), Fact::Examined)]),
            Kind::Apply(function, argument) => match *self.follow(function) {
                Kind::Apply(has, key) if self.is(has, "hasAttr") => self.has(argument, key, holds),
                _ => self.about(argument, self.predicate(function, holds, fuel)),
            },
            _ => Vec::new(),
        }
    }

    /// What holds of the argument of `function`, and of the places in it, where the result is `holds`.
    pub fn predicate(&self, function: ExprId, holds: bool, fuel: usize) -> Vec<(Vec<Step>, Fact)> {
        let tested = TAGS.iter().filter(|tag| self.is(function, tag.2));
        match *self.follow(function) {
            Kind::Lambda(parameter, None, body) if fuel > 0 => {
                let facts = self.facts(body, holds, fuel - 1).into_iter();
                facts.filter_map(|((root, steps), fact)| (root == parameter).then_some((steps, fact))).collect()
            }
            _ => tested.map(|tag| (Vec::new(), is(tag.0, holds))).collect(),
        }
    }

    /// `facts`, said of places in `subject`. Nothing follows if the subject may be a default.
    fn about(&self, subject: ExprId, facts: impl IntoIterator<Item = (Vec<Step>, Fact)>) -> Facts {
        let place = self.place(subject).filter(|_| !matches!(self.kind(subject), Kind::Select(_, _, Some(_))));
        let Some((root, steps)) = place else { return Vec::new() };
        facts.into_iter().map(|(rest, fact)| ((root, [steps.clone(), rest].concat()), fact)).collect()
    }

    pub fn has(&self, set: ExprId, key: ExprId, holds: bool) -> Facts {
        match self.text(key).cloned() {
            name if holds => self.present(set, name.map_or(is("set", true), Fact::Has)),
            name => self.about(set, name.map(|name| (Vec::new(), Fact::Lacks(name)))),
        }
    }

    /// `fact` of `expr`, which is known not to be its own default.
    fn present(&self, expr: ExprId, fact: Fact) -> Facts {
        let own = Vec::from_iter(self.place(expr).map(|place| (place, fact)));
        let Kind::Select(set, key, Some(_)) = *self.kind(expr) else { return own };
        [self.has(set, key, true), own].concat()
    }

    fn compared(&self, subject: ExprId, constant: ExprId, is_equal: bool) -> Facts {
        match (self.follow(subject), self.kind(subject), self.text(constant)) {
            (&Kind::Apply(function, value), _, Some(name)) if self.is(function, "typeOf") => {
                let tags = TAGS.iter().filter(|it| it.0 == name.replace("lambda", "function"));
                self.about(value, tags.map(|it| (Vec::new(), is(it.0, is_equal))))
            }
            (_, &Kind::Select(set, ..), Some(_)) if is_equal => self.about(set, [(Vec::new(), Fact::Chosen)]),
            (_, &Kind::Select(set, key, Some(it)), text @ Some(_)) if self.text(it) == text => self.has(set, key, true),
            (_, &Kind::Select(set, ..), Some(_)) => self.about(set, [(Vec::new(), Fact::Examined)]),
            (_, _, Some(_)) if is_equal => self.present(subject, is("string", true)),
            (_, &Kind::Select(_, _, Some(default)), _) if self.is(default, "null") == is_equal => Vec::new(),
            _ if self.is(constant, "null") => self.present(subject, is("null", is_equal)),
            _ => Vec::new(),
        }
    }

    /// What the lazy `definitions` of `let … in body` may rely on: that which a branch excludes, if only it uses them.
    pub fn facts_at_uses(&self, definitions: &[DefId], body: ExprId) -> Facts {
        let Kind::If(condition, yes, Some(no)) = *self.kind(body) else { return Vec::new() };
        let uses = |expr| self.mentions(expr).iter().any(|it| definitions.contains(it));
        let shown = |(holds, other)| {
            let mut facts = self.facts(condition, holds, MOST_UNFOLDINGS);
            facts.retain(|it| matches!(it.1, Fact::IsNot("null") | Fact::Has(_)));
            if facts.is_empty() || uses(condition) || uses(other) { Vec::new() } else { facts }
        };
        [(true, no), (false, yes)].map(shown).concat()
    }

    /// The two parameters and the body of `a: b: body`.
    fn binary_function(&self, function: ExprId) -> Option<(DefId, DefId, &Kind)> {
        let Kind::Lambda(first, None, rest) = *self.follow(function) else { return None };
        let Kind::Lambda(second, None, body) = *self.kind(rest) else { return None };
        Some((first, second, self.kind(body)))
    }

    /// If `function` uses its second argument only where its first has one value, that value. A function that only
    /// stores the first in a set is taken to be such a guard, which another will apply.
    pub fn guards_when(&self, function: ExprId) -> Option<bool> {
        let (condition, guarded, body) = self.binary_function(function)?;
        let is_condition = |expr| self.variable(expr) == Some(condition);
        let uses = |expr| self.mentions(expr).contains(&guarded);
        match *body {
            Kind::If(test, yes, Some(no)) if is_condition(test) => (uses(yes) != uses(no)).then(|| uses(yes)),
            Kind::Binary(operator @ (And | Or), test, _) if is_condition(test) => Some(operator == And),
            Kind::Set(ref named, _) => named.values().any(|&it| is_condition(it)).then_some(true),
            _ => None,
        }
    }

    /// Whether `function` is `foldl' (x: f: f x)`, which passes a value through a list of functions.
    pub fn is_pipe(&self, function: ExprId) -> bool {
        let Kind::Apply(fold, step) = *self.follow(function) else { return false };
        let Some((x, f, &Kind::Apply(called, passed))) = self.binary_function(step) else { return false };
        self.is(fold, "foldl'") && [called, passed].map(|it| self.variable(it)) == [Some(f), Some(x)]
    }
}
