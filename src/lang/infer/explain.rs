//! Puts a clash in the programmer's terms.
//!
//! The message says what was expected and found, and under which fields. The labels show the demand, the value, the
//! calls between them, what was joined, and what made a conditional fire. The first label is in the rejected item.

mod notes;

use super::Inference;
use super::origin::{Origin, Role};
use super::vocabulary::{Vocabulary, Word};
use crate::lang::syntax::Operator;
use crate::lang::{Code, Diagnostic, Source, Span};
use crate::{Clash, Error, Side, Step, Symbol, Trigger};

/// How many labels of each sort are shown, and how many labels of a path.
const MOST_CALLS: usize = 3;
const MOST_MERGED: usize = 4;
const MOST_TRIGGERS: usize = 2;
const MOST_STEPS: usize = 12;

/// What is being checked.
#[derive(Clone, Copy)]
pub(super) enum Subject {
    Item(Span),
    /// A written scheme on its own.
    Scheme(Span),
}

impl Inference<'_> {
    pub(super) fn explain<O>(&self, error: &Error<O>, subject: Subject, origin: impl Fn(&O) -> Origin) -> Diagnostic {
        let (Subject::Item(whole) | Subject::Scheme(whole)) = subject;
        let source = self.program.source();
        let start =
            Span::from(whole.start()..whole.start() + source.slice(whole).find([' ', '\n']).unwrap_or(whole.len()));
        match error {
            Error::Clash(clash) => {
                Story { source, vocabulary: &self.vocabulary, clash, origin: &origin, labels: Vec::new() }
                    .tell(subject, start)
            }
            Error::Limit(limit) => Diagnostic::limit(*limit).with_label(start, "while checking this"),
            other => {
                let message = format!("the signature does not fit the language: {other}");
                Diagnostic::new(Code::Unsupported, message).with_label(start, "while checking this")
            }
        }
    }
}

/// What the clashing symbols describe.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Topic {
    Type,
    Field,
    Tag,
}

/// A side of a clash.
#[derive(Clone, Copy, PartialEq, Eq)]
enum End {
    Value,
    Demand,
}

struct Story<'a, O> {
    source: &'a Source,
    vocabulary: &'a Vocabulary,
    clash: &'a Clash<O>,
    origin: &'a dyn Fn(&O) -> Origin,
    labels: Vec<(Span, String)>,
}

impl<'a, O> Story<'a, O> {
    fn tell(mut self, subject: Subject, start: Span) -> Diagnostic {
        let (Subject::Item(item) | Subject::Scheme(item)) = subject;
        let flow: Vec<Origin> = self.clash.flow().iter().map(self.origin).collect();
        let value = self.origin_of(self.clash.lower()).or(flow.first().copied());
        let demand = self.origin_of(self.clash.upper()).or(flow.last().copied());
        let mut notes = Vec::new();
        notes.extend(self.label_side(End::Demand, demand));
        notes.extend(self.label_side(End::Value, value));
        for trigger in self.clash.triggers().iter().take(MOST_TRIGGERS) {
            self.trigger(trigger);
        }
        self.calls(&flow, item);
        self.choose_first_label(&flow, item, start);

        let breaks_annotation = flow.iter().any(|origin| origin.role == Role::Annotation)
            || [End::Value, End::Demand].into_iter().any(|end| self.rigid(end).is_some());
        let code = if breaks_annotation { Code::Annotation } else { Code::Clash };
        let message = match subject {
            Subject::Scheme(_) => self.unsatisfiable(),
            Subject::Item(_) => {
                notes.extend(self.escape());
                notes.extend(self.other_labels());
                notes.extend(self.whole_types());
                if self.clash.is_widened() {
                    notes.push("a type on the way was widened; with `--widen never` this may be accepted".to_owned());
                }
                self.rigid_message().unwrap_or_else(|| self.message(demand))
            }
        };
        let error = Diagnostic::new(code, message);
        let error = self.labels.into_iter().fold(error, |error, (span, note)| error.with_label(span, note));
        notes.into_iter().fold(error, Diagnostic::with_note)
    }

    fn side(&self, end: End) -> &'a Side<O> {
        match end {
            End::Value => self.clash.lower(),
            End::Demand => self.clash.upper(),
        }
    }

    /// Labels where one side comes from. If it was merged from several, returns the note that says so.
    fn label_side(&mut self, end: End, origin: Option<Origin>) -> Option<String> {
        let side = self.side(end);
        for (symbol, origin) in side.merged().iter().take(MOST_MERGED) {
            let origin = (self.origin)(origin);
            self.label(origin.span, self.describe(end, symbol, origin));
        }
        let Some(origin) = origin.filter(|_| side.merged().is_empty()) else { return self.merger(end) };
        self.label(origin.span, self.describe(end, side.symbol(), origin));
        None
    }

    fn describe(&self, end: End, symbol: &Symbol, origin: Origin) -> String {
        match (origin.role, self.side(end).rigid(), end) {
            (Role::Rigid, ..) => {
                let what = match self.topic(symbol) {
                    Topic::Type => "type",
                    Topic::Field => "fields",
                    Topic::Tag => "tags",
                };
                format!("`{}` stands for whatever {what} a caller chooses", self.text(origin))
            }
            (_, Some(name), _) => format!("this is all that is known of `'{name}`"),
            (Role::Promised, None, _) if self.written_lattice(end).is_some() => {
                "this is all that the annotation says".into()
            }
            (_, None, End::Value) => self.value(symbol, origin),
            (_, None, End::Demand) => self.demand(symbol, origin),
        }
    }

    /// Puts first a label that is in the item, and in its code rather than in a type if there is one.
    fn choose_first_label(&mut self, flow: &[Origin], item: Span, start: Span) {
        let sides = [self.clash.lower(), self.clash.upper()].map(|side| self.origin_of(side));
        let is_type = |span: Span| {
            sides
                .iter()
                .flatten()
                .any(|origin| origin.span == span && matches!(origin.role, Role::Promised | Role::Rigid))
        };
        let is_code = |span: Span| item.holds(span) && !is_type(span);
        if !self.labels.iter().any(|label| is_code(label.0)) {
            // The last thing that the value passes through, before it comes to the annotation.
            let passage = flow.iter().rfind(|it| is_code(it.span) && matches!(it.role, Role::Use | Role::Passage));
            let is_typed_here = self.labels.iter().any(|label| item.holds(label.0));
            match passage {
                Some(passage) if is_typed_here => self.label(passage.span, "the value passes through here".into()),
                _ if is_typed_here => {}
                _ => {
                    let passage = flow.iter().find(|origin| item.holds(origin.span));
                    self.label(passage.map_or(start, |origin| origin.span), "they meet here".into());
                }
            }
        }
        let first = self.labels.iter().position(|label| is_code(label.0));
        let first = first.or_else(|| self.labels.iter().position(|label| item.holds(label.0)));
        self.labels[..=first.unwrap_or(0)].rotate_right(1);
    }

    /// Labels the calls along the flow, those of the item first.
    fn calls(&mut self, flow: &[Origin], item: Span) {
        let calls = flow.iter().filter(|origin| origin.role == Role::Call).map(|call| call.span);
        let (inside, outside): (Vec<Span>, Vec<Span>) = calls.partition(|&call| item.holds(call));
        let most = self.labels.len() + MOST_CALLS;
        for call in inside.into_iter().chain(outside) {
            // A function that is written in place holds the other labels, and says nothing more.
            if self.labels.len() < most && !self.labels.iter().any(|label| label.0.holds(call) || call.holds(label.0)) {
                self.labels.push((call, "through this call".into()));
            }
        }
    }

    fn origin_of(&self, side: &Side<O>) -> Option<Origin> {
        side.origin().or(side.merged().first().map(|merged| &merged.1)).map(self.origin)
    }

    fn label(&mut self, span: Span, note: String) {
        if !self.labels.iter().any(|label| label.0 == span && label.1 == note) {
            self.labels.push((span, note));
        }
    }

    fn topic(&self, symbol: &Symbol) -> Topic {
        match [Word::Present, Word::Case].map(|word| self.vocabulary.is_beside(symbol, word)) {
            [true, _] => Topic::Field,
            [_, true] => Topic::Tag,
            _ => Topic::Type,
        }
    }

    /// The labels on the way to the clash, as in `pos.x`.
    fn path(&self) -> Option<String> {
        let labels = self.clash.path().iter().filter_map(|step| match step {
            Step::Label(label) => Some(label.to_string()),
            Step::OtherLabels => Some("_".to_owned()),
            _ => None,
        });
        let mut labels: Vec<String> = labels.collect();
        if labels.len() > MOST_STEPS {
            labels.splice(MOST_STEPS / 2..labels.len() - MOST_STEPS / 2, [".".to_owned()]);
        }
        labels.iter().any(|label| label != "_").then(|| labels.join("."))
    }

    /// The label at which two fields or two tags clash.
    fn last_label(&self) -> Option<String> {
        let mut steps = self.clash.path().iter().rev().take_while(|step| !matches!(step, Step::Parameter(..)));
        let on_path = steps.find_map(|step| if let Step::Label(label) = step { Some(label) } else { None });
        on_path.or(self.clash.triggers().iter().find_map(Trigger::label)).map(|label| format!("`{label}`"))
    }

    fn unsatisfiable(&self) -> String {
        let place = self.path().map(|path| format!(", at `{path}`")).unwrap_or_default();
        let lower = self.clash.lower().symbol();
        let upper = self.clash.upper().symbol();
        format!("the constraints have no solution: `{lower}` is not below `{upper}`{place}")
    }

    fn message(&self, demand: Option<Origin>) -> String {
        let lower = self.clash.lower().symbol();
        let upper = self.clash.upper().symbol();
        let is = |symbol, word| self.vocabulary.is(symbol, word);
        let role = demand.map(|demand| demand.role);
        let label = self.last_label();
        let path = self.path();
        let within = |path: &Option<String>| path.as_ref().map(|path| format!(" at `{path}`")).unwrap_or_default();
        let field = path.as_ref().map(|path| format!("`{path}`")).or(label.clone());
        let field = field.map_or("a field".to_owned(), |field| format!("field {field}"));
        match self.topic(lower) {
            Topic::Type => format!(
                "expected {}, found {}{}",
                nouns(self.clash.upper(), " and "),
                nouns(self.clash.lower(), " or "),
                within(&path)
            ),
            Topic::Tag if matches!(role, Some(Role::Written | Role::Promised)) => {
                label.map_or("a tag is not allowed here".to_owned(), |tag| format!("tag {tag} is not allowed here"))
            }
            Topic::Tag => label.map_or("a tag has no case".to_owned(), |tag| format!("tag {tag} has no case")),
            Topic::Field if role == Some(Role::Operator(Operator::Merge)) => format!("{field} may be in both records"),
            Topic::Field if role == Some(Role::Operator(Operator::Send)) => {
                format!("the object may have no method {}", label.unwrap_or("for this message".into()))
            }
            Topic::Field if is(upper, Word::Present) => format!("{field} may be missing here"),
            Topic::Field if is(upper, Word::Absent) => format!("{field} must be absent"),
            Topic::Field if is(upper, Word::Either) => format!("nothing is known of {field}"),
            Topic::Field => format!("{field} must be both present and absent"),
        }
    }

    fn text(&self, origin: Origin) -> &str {
        self.source.slice(origin.span)
    }

    fn field(&self) -> String {
        self.last_label().map_or("the field".to_owned(), |label| format!("field {label}"))
    }

    /// What the place at `origin` supplies.
    fn value(&self, symbol: &Symbol, origin: Origin) -> String {
        let absent = self.vocabulary.is(symbol, Word::Absent);
        match (self.topic(symbol), origin.role) {
            (Topic::Field, Role::Written | Role::Promised) if absent => format!("this leaves out {}", self.field()),
            (Topic::Type, Role::Promised) => format!("this promises {}", noun(symbol)),
            (Topic::Tag, Role::Written | Role::Promised) => "this allows the tag".to_owned(),
            (Topic::Type, Role::Written) => format!("{} is supplied here", noun(symbol)),
            (Topic::Type, Role::Builtin | Role::Operator(_) | Role::Use) => {
                format!("`{}` gives {}", self.text(origin), noun(symbol))
            }
            (Topic::Type, Role::Match | Role::When) => format!("this binds {}", noun(symbol)),
            (Topic::Type, _) if noun(symbol).starts_with('`') => format!("this has type `{symbol}`"),
            (Topic::Type, _) => format!("this is {}", noun(symbol)),
            (Topic::Tag, _) => "the tag is made here".to_owned(),
            (Topic::Field, Role::Removal) => "it is removed here".to_owned(),
            (Topic::Field, Role::When) => {
                format!("{} is {} in one branch of this test", self.field(), if absent { "absent" } else { "present" })
            }
            (Topic::Field, _) if absent => match self.last_label() {
                Some(label) => format!("this record has no field {label}"),
                None => "this record has no other fields".to_owned(),
            },
            (Topic::Field, _) if self.vocabulary.is(symbol, Word::Present) => format!("{} is set here", self.field()),
            (Topic::Field, _) => format!("{} may or may not be present here", self.field()),
        }
    }

    /// What the place at `origin` asks for.
    fn demand(&self, symbol: &Symbol, origin: Origin) -> String {
        match (self.topic(symbol), origin.role) {
            (Topic::Type, Role::Written | Role::Promised) => format!("{} is required here", noun(symbol)),
            (Topic::Type, Role::Builtin | Role::Operator(_) | Role::Use) => {
                format!("`{}` needs {}", self.text(origin), noun(symbol))
            }
            (Topic::Type, Role::Callee) => "this is given an argument, so it must be a function".to_owned(),
            (Topic::Type, Role::Test) => format!("a condition must be {}", noun(symbol)),
            (Topic::Type, Role::Select) => "only a record has fields".to_owned(),
            (Topic::Type, Role::Pattern) => format!("this pattern needs {}", noun(symbol)),
            (Topic::Type, _) => format!("this needs {}", noun(symbol)),
            (Topic::Tag, Role::Match) => "this match has no case for it, and no default".to_owned(),
            (Topic::Tag, _) => "this does not take the tag".to_owned(),
            (Topic::Field, Role::Select) => "it is read here".to_owned(),
            (Topic::Field, Role::Operator(Operator::Merge)) => "`@@` needs records with no field in common".to_owned(),
            (Topic::Field, Role::Operator(Operator::Send)) => "the message is sent here".to_owned(),
            (Topic::Field, _) if self.vocabulary.is(symbol, Word::Absent) => "this needs it to be absent".to_owned(),
            (Topic::Field, _) => "this needs the field".to_owned(),
        }
    }

    /// The note on a side that is a join or a meet of others.
    fn merger(&self, end: End) -> Option<String> {
        let side = self.side(end);
        let names = nouns(side, " and ");
        let symbol = side.symbol();
        (self.topic(symbol) == Topic::Type && side.merged().windows(2).any(|pair| pair[0].0 != pair[1].0)).then(|| {
            match end {
                End::Demand => format!("one value is needed as {names}, and only `{symbol}` is both"),
                End::Value => format!("{names} flow to the same place, where they are joined to `{symbol}`"),
            }
        })
    }

    fn trigger(&mut self, trigger: &Trigger<O>) {
        // Every case of an annotation is tried, which explains nothing.
        let is_code = |origin: &Origin| !matches!(origin.role, Role::Promised | Role::Rigid);
        let Some(origin) = self.origin_of(trigger.value()).filter(is_code) else { return };
        let state = if self.vocabulary.is(trigger.guard(), Word::Absent) { "absent" } else { "present" };
        let note = match (self.topic(trigger.guard()), trigger.label()) {
            (Topic::Tag, _) if origin.role != Role::Written => "because of this tag".to_owned(),
            (Topic::Field, Some(label)) => format!("because field `{label}` is {state} here"),
            (Topic::Field, None) => format!("because the field is {state} here"),
            _ => format!("because this meets the guard `{}`", trigger.guard()),
        };
        self.label(origin.span, note);
    }
}

/// The symbol of a side, or the different symbols that were merged into it.
fn nouns<O>(side: &Side<O>, conjunction: &str) -> String {
    let mut symbols: Vec<&Symbol> = Vec::new();
    for (symbol, _) in side.merged() {
        if symbols.len() < MOST_MERGED && !symbols.contains(&symbol) {
            symbols.push(symbol);
        }
    }
    if symbols.is_empty() {
        noun(side.symbol())
    } else {
        symbols.into_iter().map(noun).collect::<Vec<_>>().join(conjunction)
    }
}

/// How a programmer calls the values of a symbol.
fn noun(symbol: &Symbol) -> String {
    match symbol.name() {
        "->" => "a function".to_owned(),
        "*" => "a pair".to_owned(),
        "{}" => "a record".to_owned(),
        "[]" => "a tag".to_owned(),
        "list" => "a list".to_owned(),
        name => format!("`{name}`"),
    }
}
