//! Random programs of the reference language.
//!
//! Generation aims at a rough shape for each expression and sometimes misses on purpose, so that many programs are
//! accepted, many are not, and most of those that are not would go wrong at run time. No name is bound twice.

mod annotated;
mod patterns;

use std::fmt;

use quickcheck::{Arbitrary, Gen};

use super::dice::Dice;
use super::schemes::LABELS;

/// The comments around the parts in which two programs differ.
pub(super) const OPEN: &str = "(*<*)";
pub(super) const CLOSE: &str = "(*>*)";

/// A closed expression of the reference language, which may be ill-typed. It displays as its text.
#[derive(Clone)]
pub struct Expression(Fragment);

#[derive(Clone)]
enum Fragment {
    Name(usize),
    /// `let name = bound in body`
    Let(usize, Box<[Fragment; 2]>),
    /// A text with a `$` for each part.
    Text(String, Vec<Fragment>),
}

/// Shrinking puts a part of an expression, or `()`, in its place, if every name stays bound.
impl Arbitrary for Expression {
    fn arbitrary(dice: &mut Gen) -> Self {
        let depth = 1 + dice.below(dice.size() / 30 + 1);
        Self(Writer { dice, scope: Vec::new(), names: 0, annotates: Annotates::Sometimes }.form(Aim::Any, depth))
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        let smaller = |form: &Fragment| {
            let unit = (!form.parts().is_empty()).then(|| text("()", []));
            form.parts().iter().cloned().chain(unit).collect()
        };
        Box::new(self.0.rewrites(&smaller).into_iter().filter(|form| form.is_closed_under(&[])).map(Self))
    }
}

impl Expression {
    /// A function whose body is a `let`, and which has no annotation.
    pub(super) fn with_let(dice: &mut Gen) -> Self {
        let count = dice.below(4);
        let depth = 1 + dice.below(2);
        let scope = (1..=count).map(|name| (name, Aim::Any)).collect();
        let body = Writer { dice, scope, names: count, annotates: Annotates::Never }.binding(Aim::Any, depth);
        Self((1..=count).rfold(body, |body, name| text(format!("(fun x{name} -> $)"), [body])))
    }

    /// For each part, the expression with `unknown` in its place.
    pub(super) fn with_unknown_part(&self) -> Vec<Self> {
        self.0.rewrites(&|_| vec![text("unknown", [])]).into_iter().map(Self).collect()
    }

    /// For each `let` whose name occurs, the expression with that definition put in place of the name.
    pub(super) fn inlinings(&self) -> Vec<Self> {
        let inline = |form: &Fragment| match form {
            Fragment::Let(name, parts) if parts[1].uses(*name) > 0 => vec![parts[1].replacing(*name, &parts[0])],
            _ => Vec::new(),
        };
        self.0.rewrites(&inline).into_iter().map(Self).collect()
    }

    /// Whether a part between comments is in a definition that may have no scope of its own, since it has no function.
    pub(super) fn may_share_a_commented_part(&self) -> bool {
        let shared = |form: &Fragment| {
            let is_let = matches!(form, Fragment::Let(..))
                || matches!(form, Fragment::Text(text, _) if text.starts_with("(let ("));
            let bound = form.parts().first().filter(|_| is_let).map(Fragment::to_string);
            Vec::from_iter(bound.filter(|it| it.contains(OPEN) && !it.contains("fun")).map(|_| form.clone()))
        };
        !self.0.rewrites(&shared).is_empty()
    }

    /// For each `let` whose name occurs once, the expression with it and without it. What differs is between comments.
    pub(super) fn single_uses(&self) -> Vec<[Self; 2]> {
        let rewritten = |keeps_let: bool| {
            self.0.rewrites(&|form| {
                let Fragment::Let(name, parts) = form else { return Vec::new() };
                let [bound, body] = parts.as_ref().clone();
                let set_apart = |part| body.replacing(*name, &text(format!("{OPEN}${CLOSE}"), [part]));
                match (body.uses(*name), keeps_let) {
                    (1, true) => vec![text(
                        format!("{OPEN}(let x{name} = $ in {CLOSE}$)"),
                        [bound, set_apart(Fragment::Name(*name))],
                    )],
                    (1, false) => vec![set_apart(bound)],
                    _ => Vec::new(),
                }
            })
        };
        rewritten(true)
            .into_iter()
            .zip(rewritten(false))
            .map(|(bound, in_place)| [Self(bound), Self(in_place)])
            .collect()
    }
}

impl Fragment {
    fn parts(&self) -> &[Self] {
        match self {
            Self::Name(_) => &[],
            Self::Let(_, parts) => &parts[..],
            Self::Text(_, parts) => parts,
        }
    }

    fn with_parts(&self, mut part: impl FnMut(usize, &Self) -> Self) -> Self {
        match self {
            Self::Name(_) => self.clone(),
            Self::Let(name, parts) => Self::Let(*name, Box::new([part(0, &parts[0]), part(1, &parts[1])])),
            Self::Text(text, parts) => {
                Self::Text(text.clone(), parts.iter().enumerate().map(|(at, own)| part(at, own)).collect())
            }
        }
    }

    fn uses(&self, name: usize) -> usize {
        usize::from(matches!(self, Self::Name(own) if *own == name))
            + self.parts().iter().map(|part| part.uses(name)).sum::<usize>()
    }

    /// Whether each name in it is bound by a form around it, or is in `scope`. A text binds the names that it spells.
    /// No name is bound twice, so a name that was in the scope of its binder still is while that is around it.
    fn is_closed_under(&self, scope: &[usize]) -> bool {
        let bound: Vec<usize> = match self {
            Self::Name(name) => return scope.contains(name),
            Self::Let(name, _) => vec![*name],
            Self::Text(text, _) => {
                let words = text.split(|character: char| !character.is_alphanumeric());
                words.filter_map(|word| word.strip_prefix('x')?.parse().ok()).collect()
            }
        };
        let scope = [scope, &bound].concat();
        self.parts().iter().all(|part| part.is_closed_under(&scope))
    }

    fn replacing(&self, name: usize, by: &Self) -> Self {
        match self {
            Self::Name(own) if *own == name => by.clone(),
            _ => self.with_parts(|_, part| part.replacing(name, by)),
        }
    }

    /// Every result of applying `rewrite` at one place.
    fn rewrites(&self, rewrite: &impl Fn(&Self) -> Vec<Self>) -> Vec<Self> {
        let mut found = rewrite(self);
        for (position, part) in self.parts().iter().enumerate() {
            let put = |new: Self| self.with_parts(|at, old| if at == position { &new } else { old }.clone());
            found.extend(part.rewrites(rewrite).into_iter().map(put));
        }
        found
    }
}

impl fmt::Display for Fragment {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Name(name) => write!(formatter, "x{name}"),
            Self::Let(name, parts) => write!(formatter, "(let x{name} = {} in {})", parts[0], parts[1]),
            Self::Text(text, parts) => text.split('$').enumerate().try_for_each(|(position, piece)| {
                formatter.write_str(piece)?;
                parts.get(position).map_or(Ok(()), |part| part.fmt(formatter))
            }),
        }
    }
}

impl fmt::Display for Expression {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

impl fmt::Debug for Expression {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Expression({self})")
    }
}

fn text(text: impl Into<String>, parts: impl IntoIterator<Item = Fragment>) -> Fragment {
    Fragment::Text(text.into(), parts.into_iter().collect())
}

/// The shape that an expression is meant to have.
#[derive(Clone, Copy, PartialEq)]
enum Aim {
    Any,
    Int,
    Bool,
    Pair,
    List,
    Record,
    Variant,
    Function,
}

const SHAPES: [Aim; 11] = {
    use Aim::{Bool, Function, Int, List, Pair, Record, Variant};
    [Int, Bool, Pair, List, Record, Record, Variant, Variant, Function, Function, Function]
};

/// Schemes of functions, with the shapes of their argument and result.
const ANNOTATIONS: [(&str, Aim, Aim); 7] = [
    ("'a -> 'a", Aim::Any, Aim::Any),
    ("top -> int", Aim::Any, Aim::Int),
    ("int -> top", Aim::Int, Aim::Any),
    ("'a * top -> 'a", Aim::Pair, Aim::Any),
    ("{'r} -> {'r}", Aim::Record, Aim::Record),
    ("{a: Pre 'a; Any} -> 'a", Aim::Record, Aim::Any),
    ("[a: 'f] -> 'c where 'f <= Pre top and Pre <= 'f ? int <= 'c", Aim::Variant, Aim::Int),
];

#[derive(Clone, Copy, PartialEq)]
enum Annotates {
    Never,
    Sometimes,
    Often,
}

struct Writer<'w> {
    dice: &'w mut Gen,
    scope: Vec<(usize, Aim)>,
    names: usize,
    annotates: Annotates,
}

impl Writer<'_> {
    fn name(&mut self) -> usize {
        self.names += 1;
        self.names
    }

    fn under(&mut self, names: &[(usize, Aim)], aim: Aim, depth: usize) -> Fragment {
        self.scope.extend(names);
        let form = self.form(aim, depth);
        self.scope.truncate(self.scope.len() - names.len());
        form
    }

    fn label(&mut self) -> &'static str {
        LABELS[self.dice.one_of(&[0, 0, 0, 1, 1, 2])]
    }

    fn form(&mut self, aim: Aim, depth: usize) -> Fragment {
        if self.annotates == Annotates::Often && depth > 0 && self.dice.chance(25) {
            return self.annotated(aim, depth - 1);
        }
        let aim = if self.dice.chance(3) { Aim::Any } else { aim };
        let fits = |own: Aim| aim == own || aim == Aim::Any || own == Aim::Any;
        let name = self.dice.pick(self.scope.iter().filter(|&&(_, own)| fits(own)));
        match (self.dice.below(100), name) {
            (0..22, Some(&(name, _))) => Fragment::Name(name),
            (22..85, Some(&(name, _))) if depth == 0 => Fragment::Name(name),
            (22..70, _) if depth > 0 => self.elimination(aim, depth - 1),
            _ => self.introduction(aim, depth.saturating_sub(1), depth == 0),
        }
    }

    /// A text whose parts have these aims.
    fn fill<const N: usize>(&mut self, template: impl Into<String>, aims: [Aim; N], depth: usize) -> Fragment {
        text(template, aims.map(|aim| self.form(aim, depth)))
    }

    fn introduction(&mut self, aim: Aim, depth: usize, is_leaf: bool) -> Fragment {
        let label = self.label();
        match (aim, if is_leaf { 0 } else { 1 + self.dice.below(7) }) {
            (Aim::Any, _) => {
                let aim = self.dice.one_of(&SHAPES);
                self.introduction(aim, depth, is_leaf)
            }
            (Aim::Int, 0..4) => text(self.dice.one_of(&["0", "1", "2"]), []),
            (Aim::Int, _) => self.fill("($ + $)", [Aim::Int; 2], depth),
            (Aim::Bool, 0..4) => text(self.dice.one_of(&["true", "false"]), []),
            (Aim::Bool, 4) => self.fill("($ < $)", [Aim::Int; 2], depth),
            (Aim::Bool, 5) => self.fill("($ && $)", [Aim::Bool; 2], depth),
            (Aim::Bool, _) => self.fill("(not $)", [Aim::Bool], depth),
            (Aim::Pair, 0) => text("(0, \"s\")", []),
            (Aim::Pair, _) => self.fill("($, $)", [Aim::Any; 2], depth),
            (Aim::List, 0) => text(self.dice.one_of(&["[]", "[1]"]), []),
            (Aim::List, 1..4) => self.fill("[$; $]", [Aim::Any; 2], depth),
            (Aim::List, _) => self.fill("($ :: $)", [Aim::Any, Aim::List], depth),
            (Aim::Record, 0) => text(self.dice.one_of(&["{}", "{a = 1}", "{a = true; b = 2}", "{b = not}"]), []),
            (Aim::Record, 1) => self.fill(format!("{{{label} = $}}"), [Aim::Any], depth),
            (Aim::Record, 2) => self.fill("{a = $; b = $}", [Aim::Any; 2], depth),
            (Aim::Record, 3 | 4) => self.fill(format!("{{$ with {label} = $}}"), [Aim::Record, Aim::Any], depth),
            (Aim::Record, 5) => self.fill(format!("{{$ without {label}}}"), [Aim::Record], depth),
            (Aim::Record, 6) => self.fill("($ @ $)", [Aim::Record; 2], depth),
            (Aim::Record, _) => self.fill("($ @@ $)", [Aim::Record; 2], depth),
            (Aim::Variant, 0) => text(format!("(`{label} 1)"), []),
            (Aim::Variant, _) => self.fill(format!("(`{label} $)"), [Aim::Any], depth),
            (Aim::Function, 0) => text(self.dice.one_of(&["succ", "fst", "(fun y -> y)", "(fun _ -> ())"]), []),
            (Aim::Function, _) => self.function(Aim::Any, Aim::Any, depth + usize::from(depth == 0 && self.names < 6)),
        }
    }

    fn function(&mut self, from: Aim, to: Aim, depth: usize) -> Fragment {
        let name = self.name();
        text(format!("(fun x{name} -> $)"), [self.under(&[(name, from)], to, depth)])
    }

    fn binding(&mut self, aim: Aim, depth: usize) -> Fragment {
        let name = self.name();
        let shape = if self.dice.chance(50) { Aim::Function } else { self.dice.one_of(&SHAPES) };
        Fragment::Let(name, Box::new([self.form(shape, depth), self.under(&[(name, shape)], aim, depth)]))
    }

    fn elimination(&mut self, aim: Aim, depth: usize) -> Fragment {
        let label = self.label();
        let first = self.name();
        let second = self.name();
        match self.dice.below(if self.annotates == Annotates::Never { 24 } else { 27 }) {
            0..4 => self.binding(aim, depth),
            4..8 => self.fill("($ $)", [Aim::Function, Aim::Any], depth),
            8 | 9 => {
                let shape = self.dice.one_of(&SHAPES);
                let known = if self.dice.chance(70) { shape } else { Aim::Any };
                text("($ $)", [self.function(known, aim, depth), self.form(shape, depth)])
            }
            10..13 => self.fill("(if $ then $ else $)", [Aim::Bool, aim, aim], depth),
            13 | 14 => self.fill(format!("(($).{label})"), [Aim::Record], depth),
            15..18 if self.dice.chance(30) => self.nested_matching(aim, depth),
            15..18 => self.matching(aim, depth),
            18 | 19 => {
                let tested = [(first, Aim::Record)];
                let parts = [self.under(&tested, aim, depth), self.under(&tested, aim, depth)];
                let template = format!("((fun x{first} -> when {label} in x{first} then $ else $) $)");
                text(template, parts.into_iter().chain([self.form(Aim::Record, depth)]))
            }
            20 => {
                let object = match self.dice.chance(50) {
                    true => self.form(Aim::Record, depth),
                    false => text("{a = $; b = $}", [(); 2].map(|()| self.function(Aim::Any, aim, depth))),
                };
                text("($ # $)", [object, self.form(Aim::Variant, depth)])
            }
            21 => {
                let body = self.under(&[(first, Aim::Any), (second, Aim::Any)], aim, depth);
                text(format!("(let (x{first}, x{second}) = $ in $)"), [self.form(Aim::Pair, depth), body])
            }
            22 => {
                let rest = self.under(&[(first, Aim::Any), (second, Aim::List)], aim, depth);
                let template = format!("(match $ with [] -> $ | x{first} :: x{second} -> $)");
                text(template, [self.form(Aim::List, depth), self.form(aim, depth), rest])
            }
            24.. => {
                let (scheme, from, to) = self.dice.one_of(&ANNOTATIONS);
                let parts = [self.function(from, to, depth), self.under(&[(first, Aim::Function)], aim, depth)];
                text(format!("(let x{first} : {scheme} = $ in $)"), parts)
            }
            _ => {
                let bound = self.under(&[(first, Aim::Function), (second, Aim::Any)], Aim::Any, depth);
                let body = self.under(&[(first, Aim::Function)], aim, depth);
                text(format!("(let rec x{first} x{second} = $ in $)"), [bound, body])
            }
        }
    }

    fn matching(&mut self, aim: Aim, depth: usize) -> Fragment {
        let mut template = String::from("(match $ with");
        let mut parts = vec![self.form(Aim::Variant, depth)];
        let tags = LABELS.into_iter().filter(|_| self.dice.chance(60)).map(Some).collect::<Vec<_>>();
        let default = (tags.is_empty() || self.dice.chance(35)).then_some(None);
        for (position, tag) in tags.into_iter().chain(default).enumerate() {
            let name = self.name();
            let bar = if position == 0 { "" } else { " |" };
            template += &format!("{bar} {}x{name} -> $", tag.map(|tag| format!("`{tag} ")).unwrap_or_default());
            parts.push(self.under(&[(name, tag.map_or(Aim::Variant, |_| Aim::Any))], aim, depth));
        }
        text(template + ")", parts)
    }
}
