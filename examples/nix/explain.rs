//! Puts a clash in the terms of Nix.

use std::collections::HashSet;

use subrow::{Clash, Label, Side, Step, lang::Code};

use super::{builtins::TAGS, program::*};

fn origin(side: &Side<ExprId>) -> Option<ExprId> {
    side.origin().or(side.merged().first().map(|it| &it.1)).copied()
}

fn in_words(tags: &[Label]) -> String {
    Vec::from_iter(TAGS.iter().filter(|it| tags.contains(&it.0.into())).map(|it| it.3)).join(" or ")
}

/// Whether the clash comes of what a union cannot say: that a set with `__functor` is a function as well, or that a set
/// which lacks one attribute has another.
fn is_excused(clash: &Clash<ExprId>, after_test: &HashSet<ExprId>) -> bool {
    let is_callable = || clash.types().iter().rev().take(3).any(|it| it.found().to_string().contains("__functor"));
    let is_tested = origin(clash.upper()).is_some_and(|it| after_test.contains(&it));
    clash.tag().is_some_and(|tag| ["set", "function"].contains(&tag.as_str()) && is_callable())
        || is_tested && clash.lower().symbol().name() == "Either"
}

/// The fault, if it is one. It is reported in one of the definitions that were being `checked`.
pub fn fault(program: &Program, clash: &Clash<ExprId>, checked: &[DefId], tested: &HashSet<ExprId>) -> Option<Fault> {
    let otherwise = program[checked[0]].value.filter(|_| !is_excused(clash, tested))?;
    let (value, demand) = (origin(clash.lower()), origin(clash.upper()));
    let is_interpolated = demand.is_some_and(|it| matches!(program.kind(it), Kind::Interpolation(_)));
    let (found, taken) = (in_words(clash.tag().cloned().as_slice()), in_words(clash.upper().labels()));
    let symbols = [clash.lower(), clash.upper()].map(|side| side.symbol().name());
    let message = match (clash.tag(), clash.path().last(), symbols) {
        (Some(_), ..) if is_interpolated => format!("cannot put {found} in a string"),
        (Some(_), ..) if taken.is_empty() => format!("{found} cannot be used here"),
        (Some(_), ..) => format!("expected {taken}, found {found}"),
        _ if is_interpolated => "cannot put a set without `outPath` in a string".into(),
        (_, Some(Step::Label(name)), ["Abs", _]) => format!("the attribute `{name}` is missing"),
        (_, Some(Step::Label(name)), [_, "Pre"]) => format!("the attribute `{name}` may be missing"),
        (_, Some(Step::Label(name)), [_, "Abs"]) => format!("unexpected attribute `{name}`"),
        _ => clash.to_string(),
    };
    let set = clash.types().iter().rfind(|it| it.is_of_types()).filter(|_| found.is_empty());
    let found = set.map_or(found, |it| format!("`{}`", it.found().clone().elided(60)));
    let sides = [demand.zip(Some("this cannot take it".to_owned())), value.zip(Some(format!("this may be {found}")))];
    let calls = clash.flow().iter().rev().filter(|&&it| matches!(program.kind(it), Kind::Apply(..)));
    let flow = calls.chain(clash.flow()).map(|&it| (it, "it is passed on here".to_owned()));
    let mut places = sides[0].clone().into_iter().chain(flow).chain(sides[1].clone());
    let primary = places.find(|it| checked.contains(&program[it.0].owner)).unwrap_or((otherwise, "in this".into()));
    let others = sides.into_iter().flatten().filter(|it| it.0 != primary.0);
    Some(Fault { code: Code::Clash, message, labels: [primary.clone()].into_iter().chain(others).collect() })
}
