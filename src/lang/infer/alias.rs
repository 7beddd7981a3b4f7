//! Adds a program's `type` items to the signature.
//!
//! The reader of schemes knows neither an alias that mentions itself nor a list of tags in OCaml's syntax. So the body
//! is rewritten first, and an error in it is traced back to the file.

use super::written::unreadable;
use crate::lang::syntax::{Alias, TagDeclaration};
use crate::lang::{Code, Diagnostic, Source, Span};
use crate::{Notation, Signature};

/// The variable that `as` binds to a recursive alias.
const ITSELF: &str = "'the_alias_itself";

/// The text that is read for the body of an alias.
struct Body<'a> {
    alias: &'a Alias,
    source: &'a Source,
    text: String,
    pieces: Vec<Piece>,
}

/// A piece of the text of a [`Body`], which lasts until the next one starts.
#[derive(Clone, Copy)]
struct Piece {
    start: usize,
    /// What it stands for in the file.
    origin: Span,
    is_copy: bool,
}

impl<'a> Body<'a> {
    fn new(alias: &'a Alias, source: &'a Source) -> Self {
        let mut body = Self { alias, source, text: String::new(), pieces: Vec::new() };
        if alias.own_uses.is_empty() {
            body.write();
        } else {
            body.push("(", alias.body);
            body.write();
            body.push(&format!(") as {ITSELF}"), alias.body);
        }
        body
    }

    fn push(&mut self, text: &str, origin: Span) {
        self.pieces.push(Piece { start: self.text.len(), origin, is_copy: false });
        self.text.push_str(text);
    }

    fn copy(&mut self, origin: Span) {
        self.pieces.push(Piece { start: self.text.len(), origin, is_copy: true });
        self.text.push_str(self.source.slice(origin));
    }

    fn write(&mut self) {
        let Alias { tags, body, .. } = self.alias;
        if tags.is_empty() {
            return self.write_type(*body);
        }
        let is_plain = self.source.notation() == Notation::Plain;
        let mut separator = "[";
        for &TagDeclaration { tag, payload } in tags {
            self.push(separator, tag);
            self.copy(tag);
            self.push(if is_plain { " (" } else { ": Pre (" }, payload.unwrap_or(tag));
            match payload {
                Some(payload) => self.write_type(payload),
                None => self.push("unit", tag),
            }
            self.push(")", payload.unwrap_or(tag));
            separator = if is_plain { ", " } else { "; " };
        }
        self.push("]", *body);
    }

    /// Copies a type, with a variable for each use of the alias in it.
    fn write_type(&mut self, ty: Span) {
        let uses = &self.alias.own_uses;
        let mut start = ty.start();
        for &used in uses[uses.partition_point(|used| used.start() < start)..].iter().take_while(|it| ty.holds(**it)) {
            self.copy(Span::from(start..used.start()));
            self.push(&format!(" {ITSELF} "), used);
            start = used.end();
        }
        self.copy(Span::from(start..ty.end()));
    }

    /// The place in the file of a part of the text.
    fn place(&self, part: crate::Span) -> Span {
        let range = part.range();
        let bounds = |offset: usize| {
            let Piece { start, origin, is_copy } =
                self.pieces[self.pieces.partition_point(|it| it.start <= offset) - 1];
            let position = origin.start() + offset - start;
            if is_copy { position..position + 1 } else { origin.start()..origin.end() }
        };
        if range.is_empty() {
            return Span::from(self.alias.body.end()..self.alias.body.end());
        }
        let [first, last] = [range.start, range.end - 1].map(bounds);
        Span::from(first.start.min(last.start)..first.end.max(last.end))
    }
}

/// The signature with one more alias.
pub(super) fn with_alias(signature: &Signature, alias: &Alias, source: &Source) -> Result<Signature, Diagnostic> {
    let name = source.slice(alias.name);
    let body = Body::new(alias, source);
    let tree = signature
        .parse_in(source.notation(), &body.text, source.limits())
        .map_err(|error| unreadable(&error, error.message().replace(ITSELF, name), |part| body.place(part)))?;
    let parameters: Vec<_> = alias.parameters.iter().map(|&parameter| source.slice(parameter)).collect();
    signature
        .with_alias(name, &parameters, &tree.in_notation(Notation::Standard).to_string())
        .map_err(|error| Diagnostic::new(Code::Syntax, error.to_string()).with_label(alias.name, "this alias"))
}
