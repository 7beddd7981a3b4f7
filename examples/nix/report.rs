//! What is said of a file: the type of each attribute, and its faults.

use std::{collections::BTreeMap, iter::successors};

use rnix::ast::BinOpKind;
use subrow::lang::{Color, Diagnostic};

use super::program::*;

/// An attribute, or with no name the rest of a file. It has the definition whose type is shown, and its faults.
pub type Line<'f> = (Option<Name>, Option<DefId>, Vec<&'f Fault>);

pub fn quoted(text: &str) -> String {
    let escape = |c: char| if c < ' ' || "\"\\".contains(c) { format!("\\u{:04x}", u32::from(c)) } else { c.into() };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}

/// The line of JSON for a file, a name and a scheme.
pub fn json_line(texts: [Option<&str>; 3], errors: &[String]) -> String {
    let [file, name, scheme] = texts.map(|it| it.map_or("null".into(), quoted));
    let (ok, errors) = (errors.is_empty(), errors.join(","));
    format!(r#"{{"file":{file},"name":{name},"ok":{ok},"scheme":{scheme},"errors":[{errors}]}}"#)
}

impl Program {
    /// The attributes of the set that `expr` gives, under any functions and `let`s.
    fn attributes(&self, expr: ExprId, depth: usize) -> BTreeMap<Name, DefId> {
        let parts = match *self.kind(expr) {
            Kind::Set(ref all, _) => {
                return all.iter().filter_map(|(name, &it)| Some((name.clone(), self.variable(it)?))).collect();
            }
            Kind::Var(it) if self[it].file == self.file_of(expr) && depth < 4 => {
                return self[it].value.map(|it| self.attributes(it, depth + 1)).unwrap_or_default();
            }
            Kind::Lambda(_, _, body) | Kind::Let(_, body) | Kind::If(_, body, None) | Kind::Module(body) => vec![body],
            Kind::Binary(BinOpKind::Update, left, right) => vec![left, right],
            _ => Vec::new(),
        };
        parts.into_iter().flat_map(|part| self.attributes(part, depth)).collect()
    }

    /// The lines of `file`, in the order of its text.
    pub fn lines<'f>(&self, file: FileId, mut faults: Vec<&'f Fault>) -> Vec<Line<'f>> {
        let root = self[file].root;
        let mut attributes = Vec::from_iter(self[root].value.into_iter().flat_map(|it| self.attributes(it, 0)));
        attributes.sort_by_key(|it| self[it.1].value.map(|it| self[it].bytes.start));
        faults.sort_by_key(|it| self[it.labels[0].0].bytes.start);
        let line_of = BTreeMap::from_iter(attributes.iter().enumerate().rev().map(|(line, it)| (it.1, line)));
        let mut lines = Vec::from_iter(attributes.into_iter().map(|(name, it)| (Some(name), Some(it), Vec::new())));
        let owners = |fault: &Fault| successors(Some(self[fault.labels[0].0].owner), |&it| self[it].owner);
        let line = |fault: &Fault| owners(fault).filter_map(|it| line_of.get(&it)).min();
        faults.retain(|&fault| line(fault).map(|&line| lines[line].2.push(fault)).is_none());
        let whole = lines.is_empty().then_some(root);
        lines.extend((whole.is_some() || !faults.is_empty()).then_some((None, whole, faults)));
        lines
    }

    /// The name of the file of `at`, and its line, column and length there.
    fn locate(&self, at: ExprId) -> (&str, [usize; 3]) {
        let source = &self[self.file_of(at)].source;
        (source.name(), source.place(self[at].bytes.clone()).map_or([0; 3], |it| [it.line, it.column, it.length]))
    }

    pub fn json(&self, Fault { code, message, labels }: &Fault) -> String {
        let spans = Vec::from_iter(labels.iter().map(|(at, note)| {
            let ((file, [line, column, length]), note) = (self.locate(*at), quoted(note));
            format!(r#"{{"file":{},"line":{line},"column":{column},"length":{length},"note":{note}}}"#, quoted(file))
        }));
        format!(r#"{{"code":"{code}","message":{},"spans":[{}]}}"#, quoted(message), spans.join(","))
    }

    /// A diagnostic quotes one file, so a place in another becomes a note.
    pub fn render(&self, Fault { code, message, labels }: &Fault, color: Color) -> String {
        let file = self.file_of(labels[0].0);
        let add = |error: Diagnostic, (at, note): &(ExprId, String)| match self.locate(*at) {
            _ if self.file_of(*at) == file => error.at(self[*at].bytes.clone(), note),
            (other, [line, column, _]) => error.with_note(format!("{other}:{line}:{column}: {note}")),
        };
        labels.iter().fold(Diagnostic::new(*code, message), add).render(&self[file].source, color)
    }
}
