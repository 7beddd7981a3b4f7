//! An editor's back end on `salsa`: errors, hovers and completion, with only the work that an edit calls for.
//!
//! Other definitions depend on a definition through [`scheme`] alone. Schemes are compared by their normal forms, so
//! after an edit that leaves one equal, `salsa` checks nothing downstream.
//!
//! Tokens have spaces between them: `fun x => e`, `let x = e in e`, `{ a = e b = e }`, `e ( e )`, `e . a`, `1`, `x`.

#![allow(unexpected_cfgs, reason = "the macros of `inventory` name a target that some compilers do not know")]

use std::collections::{BTreeMap, VecDeque};
use std::ops::Range;
use std::sync::{Arc, Mutex};

use salsa::{Database, Setter};
use subrow::{Error, Mark, Polarity, Scheme, Shape, Signature, Solver, Style, Ty};

#[salsa::input]
struct Definition {
    name: String,
    text: String,
    /// The definitions that it may use.
    imports: Vec<Definition>,
}

/// An offset in the text of the definition that is being checked.
type Place = usize;
/// The scheme of each name, or else its one type.
type Names<'a> = BTreeMap<&'a str, Result<Scheme<Place>, Ty>>;

/// Parses and types one definition, in one pass. It is tolerant, since a text that is being edited is seldom right.
struct Check<'a> {
    solver: Solver<Place>,
    tokens: VecDeque<(Place, &'a str)>,
    end: Place,
    marks: Vec<(Range<Place>, Mark)>,
    /// The fields that may follow each dot.
    completions: BTreeMap<Place, Vec<String>>,
}

impl<'a> Check<'a> {
    fn take(&mut self) -> &'a str {
        let (start, token) = self.tokens.pop_front().unwrap_or((self.end, ""));
        self.end = start + token.len();
        token
    }

    fn eat(&mut self, token: &str) -> bool {
        self.tokens.front().is_some_and(|next| next.1 == token) && self.take() == token
    }

    fn expression(&mut self, names: &Names<'a>) -> Result<Ty, Error<Place>> {
        let with = |name, meaning| names.clone().into_iter().chain([(name, meaning)]).collect();
        let at = self.tokens.front().map_or(self.end, |next| next.0);
        let mut ty = match self.take() {
            "fun" => {
                let ([name, _], parameter) = ([self.take(), self.take()], self.solver.variable());
                let result = self.expression(&with(name, Err(parameter)))?;
                self.solver.term_at("->", &[parameter, result], at)?
            }
            "let" => {
                let [name, _] = [self.take(), self.take()];
                self.solver.enter_scope();
                let value = self.expression(names)?;
                let scheme = self.solver.generalize(value)?;
                self.eat("in");
                self.expression(&with(name, Ok(scheme)))?
            }
            "{" => {
                let mut fields = BTreeMap::new();
                while !self.eat("}") && !self.tokens.is_empty() {
                    let ([label, _], value) = ([self.take(), self.take()], self.expression(names)?);
                    fields.insert(label, self.solver.term(("R", "Pre"), &[value])?);
                }
                self.record(fields, "Abs", at)?
            }
            name => match names.get(name) {
                Some(Ok(scheme)) => self.solver.instantiate(scheme, at)?,
                Some(&Err(parameter)) => parameter,
                None if name.parse::<u64>().is_ok() => self.solver.term_at("int", &[], at)?,
                None => self.solver.unknown(),
            },
        };
        loop {
            self.marks.push((at..self.end, self.solver.mark(ty)?));
            let result = self.solver.variable();
            let demand = if self.eat("(") {
                let argument = self.expression(names)?;
                self.eat(")");
                self.solver.term("->", &[argument, result])?
            } else if self.eat(".") {
                let known = self.solver.peek(ty, Polarity::Positive)?.tree(Style::Algebraic);
                let fields = known.root().fields().into_iter();
                let present = fields.filter(|it| matches!(it.1.shape(), Shape::Apply(head, _) if head.name() == "Pre"));
                self.completions.insert(self.end, present.map(|it| format!("{}: {}", it.0, it.1)).collect());
                let field = (self.take(), self.solver.term(("R", "Pre"), &[result])?);
                self.record([field].into(), "Any", self.end - field.0.len())?
            } else {
                return Ok(ty);
            };
            self.solver.subtype(std::mem::replace(&mut ty, result), demand, at)?;
        }
    }

    fn record(&mut self, fields: BTreeMap<&str, Ty>, others: &str, at: Place) -> Result<Ty, Error<Place>> {
        let tail = self.solver.term(("R", others), &[])?;
        let row = self.solver.row(fields, tail)?;
        self.solver.term_at("{}", &[row], at)
    }
}

#[derive(PartialEq)]
struct Checked {
    scheme: Scheme<Place>,
    errors: Vec<(Option<Place>, String)>,
    /// Each comes before those around it.
    hovers: Vec<(Range<Place>, String)>,
    completions: BTreeMap<Place, Vec<String>>,
}

#[salsa::tracked(returns(ref))]
fn check(db: &dyn Database, definition: Definition) -> Result<Checked, Error<Place>> {
    let text = definition.text(db);
    let tokens = text.split_whitespace().map(|token| (token.as_ptr().addr() - text.as_ptr().addr(), token)).collect();
    let imports = definition.imports(db).iter().filter_map(|&it| Some((&it.name(db)[..], Ok(scheme(db, it)?))));
    let solver = Solver::new(&Signature::standard());
    let mut check = Check { solver, tokens, end: 0, marks: Vec::new(), completions: BTreeMap::new() };
    check.solver.set_tolerant(true);
    let ty = check.expression(&imports.collect())?;
    let Check { mut solver, marks, completions, .. } = check;
    let scheme = solver.generalize(ty)?;
    let errors = solver.take_clashes().iter().map(|it| (it.upper().origin().copied(), it.to_string())).collect();
    let mut types = solver.take_marks(Style::Plain)?;
    let mut hovers = Vec::new();
    for (range, mark) in marks {
        hovers.extend(types.hover(mark)?.map(|ty| (range, ty.to_string())));
    }
    Ok(Checked { scheme, errors, hovers, completions })
}

/// Equality ignores origins, so those of an equal scheme could be out of date. Each use is the origin in their place.
#[salsa::tracked(returns(clone))]
fn scheme(db: &dyn Database, definition: Definition) -> Option<Scheme<Place>> {
    check(db, definition).as_ref().ok().map(|checked| checked.scheme.without_origins())
}

fn hover(db: &dyn Database, definition: Definition, cursor: Place) -> Option<&str> {
    check(db, definition).as_ref().ok()?.hovers.iter().find(|it| it.0.contains(&cursor)).map(|it| &it.1[..])
}

#[salsa::db]
#[derive(Clone)]
struct Editor {
    storage: salsa::Storage<Self>,
}

#[salsa::db]
impl Database for Editor {}

/// Edits `point` twice, and tells each time what is known of `main`, and how many queries ran to find it out.
fn session() -> Vec<String> {
    let runs = Arc::new(Mutex::new(0));
    let counter = Arc::clone(&runs);
    let count = move |event: salsa::Event| {
        *counter.lock().unwrap() += usize::from(matches!(event.kind, salsa::EventKind::WillExecute { .. }));
    };
    let mut db = Editor { storage: salsa::Storage::new(Some(Box::new(count))) };
    let text = "let p = point ( 1 ) in fun u => let q = p . y in q";
    let point = Definition::new(&db, "point".into(), String::new(), Vec::new());
    let main = Definition::new(&db, "main".into(), text.into(), vec![point]);
    let edits = ["fun n => { x = n y = 0 }", "fun m => let k = 2 in { y = k x = m }", "fun n => { x = { z = n } }"];
    let answer = |edit: &str| {
        point.set_text(&mut db).to(edit.into());
        let Ok(checked) = check(&db, main) else { return "over the limit".into() };
        let shown = hover(&db, main, text.len() - 1).unwrap_or("nothing");
        let fields = checked.completions.values().flatten().cloned().collect::<Vec<_>>().join(", ");
        let runs = std::mem::take(&mut *runs.lock().unwrap());
        format!("q : {shown}; after the dot: {fields}; {} errors; {runs} queries", checked.errors.len())
    };
    edits.map(answer).into()
}

fn main() {
    println!("{}", session().join("\n"));
}

#[test]
fn an_edit_that_leaves_a_scheme_equal_checks_nothing_downstream() {
    let expected = [
        "q : int; after the dot: x: Pre int, y: Pre int; 0 errors; 3 queries",
        "q : int; after the dot: x: Pre int, y: Pre int; 0 errors; 2 queries",
        "q : ?; after the dot: x: Pre {z: Pre int}; 1 errors; 3 queries",
    ];
    assert_eq!(session(), expected);
}
