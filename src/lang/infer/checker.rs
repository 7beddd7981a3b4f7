//! Checks a program item by item.

use std::collections::VecDeque;
use std::fmt;
use std::sync::Arc;

use super::annotation::Nesting;
use super::environment::Meaning;
use super::explain::Subject;
use super::origin::Origin;
use super::{Fault, Hover, Inference, Typed};
use crate::lang::syntax::{Binding, Item, ItemKind, Name};
use crate::lang::{Code, Diagnostic, Program, Span};
use crate::{Closed, Error, Limit, Limits, Notation, Scheme, Signature, Style, Tree, Ty, Widening};

/// One of Pottier's passes, in the order in which they run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Pass {
    /// Closure, which decides satisfiability.
    Close,
    /// Garbage collection.
    Collect,
    /// Canonization.
    Canonize,
    /// Minimization.
    Minimize,
}

impl Pass {
    /// The name of the pass, such as `collect`.
    pub fn as_str(self) -> &'static str {
        ["close", "collect", "canonize", "minimize"][self as usize]
    }
}

impl fmt::Display for Pass {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.as_str())
    }
}

type Stages = Vec<(Pass, Tree)>;

fn stages<O: Clone>(closed: Closed<O>, last: Pass) -> Result<Stages, Error<O>> {
    let mut stages = vec![(Pass::Close, closed.tree())];
    if last >= Pass::Collect {
        let collected = closed.collect()?;
        stages.push((Pass::Collect, collected.tree()));
        if last >= Pass::Canonize {
            let canonical = collected.canonize()?;
            stages.push((Pass::Canonize, canonical.tree()));
            stages.extend((last >= Pass::Minimize).then(|| (Pass::Minimize, canonical.minimize().tree())));
        }
    }
    Ok(stages)
}

/// The scheme of a name that was accepted.
#[derive(Clone, Debug)]
pub struct Accepted {
    /// Without simplification there is none, and there is a first stage.
    scheme: Option<Scheme<Origin>>,
    stages: Stages,
}

impl Accepted {
    /// The scheme in readable form.
    pub fn tree(&self, style: Style) -> Tree {
        let notation = if style == Style::Plain { Notation::Plain } else { Notation::Standard };
        self.scheme.as_ref().map_or_else(|| self.stages[0].1.clone().in_notation(notation), |scheme| scheme.tree(style))
    }

    /// The scheme for a programmer to read: [widened](Scheme::widen), unless that is over `limits`, and plain.
    pub fn brief(&self, limits: &Limits) -> Tree {
        let widened = self.scheme.as_ref().and_then(|scheme| scheme.widen(Widening::Always, limits).ok());
        widened.map_or_else(|| self.tree(Style::Plain), |widened| widened.tree(Style::Plain))
    }

    /// The scheme, without its places in the program. There is none [without simplification](Checker::without_simplification).
    pub fn scheme(&self) -> Option<Scheme> {
        self.scheme.as_ref().map(|scheme| scheme.map_origins(|_| ()))
    }

    /// The constraints as they stood after each pass that [`Checker::with_stages`] asked for.
    pub fn stages(&self) -> &[(Pass, Tree)] {
        &self.stages
    }

    fn meaning(&self) -> Meaning {
        self.scheme.clone().map_or_else(|| Meaning::Unsimplified(Arc::new(self.stages[0].1.clone())), Meaning::Scheme)
    }
}

type Hovers = Result<Vec<Hover>, Diagnostic>;

/// What the hovers of the item that was checked last are made from.
#[derive(Default)]
struct LastItem<'p> {
    item: Option<&'p Item>,
    /// What its names meant before it.
    shadowed: Vec<(Name, Meaning)>,
    hovers: Option<((Style, Widening), Hovers)>,
}

/// Checks the items of a program in order, and yields each name with its scheme or its first error.
///
/// A rejected name has the type `bot` from then on. The names of a rejected `let rec` share one error.
///
/// ```
/// use subrow::lang::{Checker, Program, Source};
/// use subrow::{Limits, Signature, Style};
///
/// let source = Source::new("demo", "let get r = r.a  let bad = get {}", &Limits::new())?;
/// let program = Program::parse(&source)?;
/// let mut items = Checker::new(&program, &Signature::standard())?;
/// assert_eq!(items.next().unwrap().1?.tree(Style::Constraints).to_string(), "{a: Pre 'a; Any} -> 'a");
/// assert_eq!(items.next().unwrap().1.unwrap_err().message(), "field `a` may be missing here");
/// # Ok::<(), subrow::lang::Diagnostic>(())
/// ```
pub struct Checker<'p> {
    inference: Inference<'p>,
    items: std::slice::Iter<'p, Item>,
    /// The answers for the last item that are not yet taken.
    ready: VecDeque<(Name, Result<Accepted, Diagnostic>)>,
    last: LastItem<'p>,
    last_stage: Option<Pass>,
    simplifies: bool,
    widening: Widening,
    /// The same program under [`Widening::Large`], as far as the last item that was refused for work.
    widened: Option<Box<Checker<'p>>>,
}

impl<'p> Checker<'p> {
    /// A checker at the first item.
    ///
    /// # Errors
    /// The first syntax error in the text of a scheme.
    pub fn new(program: &'p Program<'p>, signature: &Signature) -> Result<Self, Diagnostic> {
        let inference = Inference::new(program, signature)?;
        let items = program.items().iter();
        Ok(Self {
            inference,
            items,
            ready: VecDeque::new(),
            last: LastItem::default(),
            last_stage: None,
            simplifies: true,
            widening: Widening::Never,
            widened: None,
        })
    }

    /// Also keeps the constraints of each name after every pass up to `last`.
    #[must_use]
    pub fn with_stages(self, last: Pass) -> Self {
        Self { last_stage: Some(last), ..self }
    }

    /// Only closes the constraints of a top-level `let`, and copies them all at each use.
    /// This is there to show what simplification buys.
    #[must_use]
    pub fn without_simplification(self) -> Self {
        Self { simplifies: false, last_stage: self.last_stage.or(Some(Pass::Close)), ..self }
    }

    /// Goes on after a fault inside an item. The error of an item then has the rest as its [`others`](Diagnostic::others).
    /// A rejected name has what is known of its type from then on, or else the unknown type.
    #[must_use]
    pub fn with_all_errors(mut self) -> Self {
        self.inference.solver.set_tolerant(true);
        self
    }

    /// Sets which schemes are [widened](Scheme::widen) when they are generalized or declared.
    #[must_use]
    pub fn with_widening(mut self, widening: Widening) -> Self {
        self.inference.solver.set_widening(widening);
        Self { widening, ..self }
    }

    /// Passes over every item that is not a `val`. A scheme may then have [predicates](crate::Solver::require).
    #[must_use]
    pub fn declarations_only(mut self) -> Self {
        self.inference.checks_definitions = false;
        self
    }

    /// The steps of work that the solver has counted so far.
    pub fn steps(&self) -> u64 {
        self.inference.solver.steps()
    }

    /// The type of each expression, pattern and defined name in the definition of the name that was yielded last,
    /// whether it was accepted or not. They are in the order of the text, and each comes before those inside it.
    ///
    /// Variables are named as in the definition's scheme, once that is [widened](Scheme::widen) by `widening` and
    /// written in `style`. Asking changes no later answer.
    ///
    /// ```
    /// use subrow::lang::{Checker, Program, Source};
    /// use subrow::{Limits, Signature, Style, Widening};
    ///
    /// let source = Source::new("demo", "let get r = r.a", &Limits::new())?;
    /// let program = Program::parse(&source)?;
    /// let mut checker = Checker::new(&program, &Signature::standard())?;
    /// checker.next();
    /// let hovers = checker.hovers(Style::Plain, Widening::Never)?;
    /// let shown: Vec<_> = hovers.iter().map(|it| format!("{} : {}", &source.text()[it.bytes.clone()], it.ty)).collect();
    /// assert_eq!(shown, ["get : {a: 'a, ..} -> 'a", "r : {a: 'a, ..}", "r.a : 'a", "r : {a: 'a, ..}"]);
    /// # Ok::<(), subrow::lang::Diagnostic>(())
    /// ```
    ///
    /// # Errors
    /// If a limit is reached.
    pub fn hovers(&mut self, style: Style, widening: Widening) -> Result<Vec<Hover>, Diagnostic> {
        let Some(item) = self.last.item else { return Ok(Vec::new()) };
        let known = self.last.hovers.take().filter(|(asked, _)| *asked == (style, widening));
        let known = known.unwrap_or_else(|| ((style, widening), self.item_hovers(item, style, widening)));
        let all = self.last.hovers.insert(known).1.as_ref().map_err(Diagnostic::clone)?;
        let mut later = self.inference.program.defined(item).skip(self.last.shadowed.len() - self.ready.len() - 1);
        let mut until_next = || {
            all.partition_point({
                let start = later.next().map_or(usize::MAX, |ident| ident.span.start());
                move |hover| hover.bytes.start < start
            })
        };
        Ok(all[until_next()..until_next()].to_vec())
    }

    fn item_hovers(&mut self, item: &Item, style: Style, widening: Widening) -> Result<Vec<Hover>, Diagnostic> {
        let inference = &mut self.inference;
        let mut own = Vec::new();
        for (name, earlier) in self.last.shadowed.iter().rev() {
            own.push((*name, inference.environment.define(*name, earlier.clone())));
        }
        let shown = match &own[..] {
            [(_, Meaning::Scheme(scheme))] => {
                Some(scheme.widen(widening, inference.solver.limits()).unwrap_or_else(|_| scheme.clone()))
            }
            _ => None,
        };
        let hovers = inference.hovers(item, shown.as_ref(), style);
        for (name, meaning) in own.into_iter().rev() {
            inference.environment.define(name, meaning);
        }
        hovers.map_err(|fault| match *fault {
            Fault::Solver(error) => {
                inference.explain(&error, Subject::Item(inference.program.item_span(item)), |&it| it)
            }
            Fault::Program(error) => error,
        })
    }

    fn check(&mut self, item: &'p Item) {
        let program = self.inference.program;
        self.last.item = Some(item);
        self.last.shadowed.clear();
        self.last.hovers = None;
        let failure = self.accept(item).err();
        let is_over_budget = matches!(failure.as_deref(), Some(Fault::Solver(Error::Limit(Limit::Work(_)))));
        let may_widening_help = is_over_budget && self.inference.solver.has_conditionals();
        if failure.is_some() {
            self.inference.recover();
            self.ready.clear();
        }
        let Some(error) = self.inference.take_errors(program.item_span(item), failure.map(|fault| *fault)) else {
            for (name, answer) in &self.ready {
                let meaning = answer.as_ref().map_or(Meaning::Bottom, Accepted::meaning);
                self.last.shadowed.push((*name, self.inference.environment.define(*name, meaning)));
            }
            return;
        };
        let is_helped = may_widening_help && self.is_within_budget_if_widened();
        let advice = "its conditionals make the schemes grow; with `--widen large` it is within the limit";
        let error = if is_helped { error.with_note(advice) } else { error };
        // Constraints that were not simplified still hold their clashes, which each use would report again.
        let mut known = std::mem::take(&mut self.ready).into_iter().map(|(_, answer)| answer.ok()?.scheme);
        for ident in program.defined(item) {
            let meaning = match known.next().flatten() {
                Some(scheme) => Meaning::Scheme(scheme),
                None if self.inference.solver.is_tolerant() => Meaning::Unknown,
                None => Meaning::Bottom,
            };
            self.last.shadowed.push((ident.name, self.inference.environment.define(ident.name, meaning)));
            self.ready.push_back((ident.name, Err(error.clone())));
        }
    }

    /// Whether the item that was taken last would not be refused for work under [`Widening::Large`].
    fn is_within_budget_if_widened(&mut self) -> bool {
        if self.widening != Widening::Never || !self.simplifies || !self.inference.checks_definitions {
            return false;
        }
        if self.widened.is_none() {
            let fresh = Self::new(self.inference.program, self.inference.solver.signature());
            self.widened = fresh.ok().map(|checker| Box::new(checker.with_widening(Widening::Large)));
        }
        let Some(widened) = &mut self.widened else { return false };
        while widened.items.len() > self.items.len()
            && let Some(item) = widened.items.next()
        {
            widened.ready.clear();
            widened.check(item);
        }
        widened.ready.iter().all(|(_, answer)| !answer.as_ref().is_err_and(|error| error.code() == Code::Limit))
    }

    /// Leaves an answer for each name of the item, which stands unless a fault was tolerated.
    fn accept(&mut self, item: &Item) -> Typed<()> {
        let inference = &mut self.inference;
        let program = inference.program;
        let span = program.item_span(item);
        inference.is_flawed = item.flaw.is_some();
        if let Some(flaw) = &item.flaw {
            inference.tolerate::<()>(Err(Diagnostic::clone(flaw).into()))?;
        }
        inference.survey_type_variables(span);
        if let ItemKind::Let(binding) = item.kind
            && let Some(annotation) = inference.annotation(program[binding])?
        {
            let Binding { name, value, .. } = program[binding];
            inference.check_annotated(value, &annotation, Nesting::Item)?;
            return self.accept_written(name.name, annotation.scheme, annotation.text);
        }
        let types = match item.kind {
            ItemKind::Val(ident, text) => {
                let scheme =
                    inference.declared(text)?.widen(self.widening, inference.solver.limits()).map_err(Error::Limit)?;
                return self.accept_written(ident.name, scheme, text);
            }
            ItemKind::Let(binding) => {
                inference.enter_item(span)?;
                vec![inference.infer(program[binding].value)?]
            }
            ItemKind::LetRec(group) if program[group].iter().all(|binding| binding.annotation.is_none()) => {
                inference.enter_item(span)?;
                inference.recursive(&program[group])?
            }
            ItemKind::LetRec(group) => {
                inference.enter_item(span)?;
                inference.bind_group(&program[group], Nesting::Item)?;
                let instances = program.defined(item).map(|ident| inference.variable(ident.name, ident.span));
                let instances = instances.collect::<Typed<_>>()?;
                inference.environment.leave_all();
                instances
            }
        };
        self.accept_inferred(item, &types)
    }

    fn accept_written(&mut self, name: Name, scheme: Scheme<Origin>, text: Span) -> Typed<()> {
        let stages = self.last_stage.map(|last| self.inference.with_closed(text, |closed| stages(closed, last)));
        let stages = stages.transpose()?.unwrap_or_default();
        self.ready.push_back((name, Ok(Accepted { scheme: Some(scheme), stages })));
        Ok(())
    }

    /// Closes the item's scope, in which its names have these types.
    fn accept_inferred(&mut self, item: &Item, types: &[Ty]) -> Typed<()> {
        let solver = &mut self.inference.solver;
        for (ident, &own) in self.inference.program.defined(item).zip(types) {
            let stages =
                self.last_stage.map(|last| stages(solver.to_closed(own)?, last)).transpose()?.unwrap_or_default();
            self.ready.push_back((ident.name, Ok(Accepted { scheme: None, stages })));
        }
        let answers = self.ready.iter_mut().filter_map(|(_, answer)| answer.as_mut().ok());
        match *types {
            _ if !self.simplifies => solver.abandon_scope(),
            [only] => answers.zip([solver.generalize(only)?]).for_each(|(answer, scheme)| answer.scheme = Some(scheme)),
            _ => answers.zip(solver.generalize_all(types)?).for_each(|(answer, scheme)| answer.scheme = Some(scheme)),
        }
        Ok(())
    }
}

impl Inference<'_> {
    /// Opens the scope of the item at `item`.
    pub(super) fn enter_item(&mut self, item: Span) -> Typed<()> {
        self.solver.enter_scope();
        self.declare_type_variables(item)
    }

    /// The faults of the item at `item` that were tolerated, in the order of the text, and then its `failure`.
    fn take_errors(&mut self, item: Span, failure: Option<Fault>) -> Option<Diagnostic> {
        let mut errors = std::mem::take(&mut self.errors);
        let clashes = self.solver.take_clashes();
        let explain = |error: &Error<Origin>| self.explain(error, Subject::Item(item), |&origin| origin);
        errors.extend(clashes.into_iter().map(|clash| explain(&Error::Clash(Box::new(clash)))));
        errors.sort_by_key(|error| error.labels.first().map(|(span, _)| span.start()));
        errors.extend(failure.map(|fault| match fault {
            Fault::Solver(error) => explain(&error),
            Fault::Program(error) => error,
        }));
        let mut errors = errors.into_iter();
        Some(errors.next()?.with_others(errors))
    }
}

impl<'p> Iterator for Checker<'p> {
    type Item = (&'p str, Result<Accepted, Diagnostic>);

    fn next(&mut self) -> Option<Self::Item> {
        if self.ready.is_empty() {
            let item =
                self.items.find(|item| self.inference.checks_definitions || matches!(item.kind, ItemKind::Val(..)))?;
            self.check(item);
        }
        let program = self.inference.program;
        self.ready.pop_front().map(|(name, answer)| (&program[name], answer))
    }
}

impl std::iter::FusedIterator for Checker<'_> {}

impl fmt::Debug for Checker<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Checker").field("items_left", &self.items.len()).finish_non_exhaustive()
    }
}
