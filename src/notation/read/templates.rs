//! Reading the syntax that a signature declares: templates and operators.
//!
//! Their text is compared with the source, and must end where a token does. The longest that fits is taken.

use super::draft::Argument;
use super::lexer::Token;
use super::parser::{Parsed, Parser};
use crate::scheme::Span;
use crate::signature::template::{Part, Template};
use crate::signature::terms::TermId;
use crate::signature::{Precedence, Sort, is_identifier};

/// Declared syntax that may follow a type.
#[derive(Clone, Copy)]
pub(super) enum Continuation<'a> {
    Template(&'a Template),
    Operator(&'a str),
}

/// The text that ends the argument which is being read.
#[derive(Clone, Copy)]
pub(super) struct Closer<'a> {
    pub(super) text: &'a str,
    pub(super) is_spaced: bool,
}

/// A template whose last argument has not been read yet.
pub(super) struct Unfinished<'a> {
    template: &'a Template,
    arguments: Vec<Option<TermId>>,
    at: Span,
}

impl<'a> Parser<'a> {
    /// The template that starts with the text here.
    pub(super) fn template_ahead(&self) -> Option<&'a Template> {
        let templates = self.signature.syntax().templates.values().map(|template| &**template);
        templates.filter(|it| !it.starts_with_hole() && self.at_text(it.key())).max_by_key(|it| it.key().len())
    }

    fn longest_continuation(&self) -> Option<Continuation<'a>> {
        let syntax = self.signature.syntax();
        // `'a?` is a template, and `'a ?` ends a guard.
        let follows = |it: &&Template| it.starts_with_hole() && (it.key() != "?" || self.touches(0));
        let templates = syntax.templates.values().map(|template| &**template).filter(follows);
        let operators = syntax.operators.keys().map(|name| (&**name, Continuation::Operator(name)));
        let all = templates
            .map(|it| (it.key(), Continuation::Template(it)))
            .chain(operators.filter(|it| !is_identifier(it.0)));
        all.filter(|(key, _)| self.at_text(key)).max_by_key(|(key, _)| key.len()).map(|(_, continuation)| continuation)
    }

    pub(super) fn continuation(&self) -> Option<Continuation<'a>> {
        self.longest_continuation().filter(|_| !self.at_closer())
    }

    /// Whether the argument of a template ends here. Where other syntax could be meant, the space before it decides: in
    /// `Map<a, b >> c>` the first `>` closes nothing, and nor does the first `+` in `(-a+ +b)`.
    pub(super) fn at_closer(&self) -> bool {
        let Some(Closer { text, is_spaced }) = self.closer.filter(|closer| self.at_text(closer.text)) else {
            return false;
        };
        let Some(continuation) = self.longest_continuation() else { return true };
        let length = match continuation {
            Continuation::Template(template) => template.key().len(),
            Continuation::Operator(name) => name.len(),
        };
        match (is_spaced, self.touches(0)) {
            (false, true) => true,
            (true, true) => length < text.len(),
            (_, false) => length <= text.len(),
        }
    }

    /// Whether `token` stands here with its usual meaning.
    pub(super) fn sees(&self, token: Token) -> bool {
        self.ahead(0) == token && !self.at_closer() && self.longest_continuation().is_none()
    }

    /// The infix template of this precedence that continues here.
    pub(super) fn infix_template(&self, precedence: Precedence) -> Option<&'a Template> {
        match self.continuation()? {
            Continuation::Template(it) if it.ends_with_hole() && it.precedence == precedence => Some(it),
            _ => None,
        }
    }

    /// Reads a template from its first literal to its last.
    pub(super) fn literals(&mut self, template: &'a Template, first: Option<TermId>) -> Parsed<Unfinished<'a>> {
        let at = self.span();
        let sorts = self.draft.sorts_of_parameters(&template.name);
        let mut arguments = vec![None; sorts.len()];
        for (position, (part, _)) in template.parts.iter().enumerate() {
            match (part, template.literal(position + 1)) {
                (Part::Literal(text), _) => {
                    if !self.eat_text(text) {
                        return self.unexpected(&format!("`{text}`")).map_err(|error| error.because_of(at));
                    }
                }
                (&Part::Hole(parameter), _) if position == 0 => arguments[parameter] = first,
                (&Part::Hole(parameter), Some(text)) => {
                    let closer = Closer { text, is_spaced: template.parts[position + 1].1 };
                    let is_row = sorts[parameter] == Sort::Row && template.has_room_for_a_row(position, self.signature);
                    arguments[parameter] = Some(self.until(Some(closer), if is_row { Self::row } else { Self::term })?);
                }
                (Part::Hole(_), None) => {}
            }
        }
        Ok(Unfinished { template, arguments, at })
    }

    pub(super) fn finish(&mut self, unfinished: Unfinished<'a>, last: Option<TermId>, start: Span) -> TermId {
        let Unfinished { template, arguments, at } = unfinished;
        let arguments: Vec<_> = arguments.into_iter().filter_map(|it| it.or(last)).map(Argument::Whole).collect();
        self.draft.apply(&template.name, at, &arguments, self.since(start))
    }

    /// Reads the rest of a template, whose first argument is `first` if it starts with one.
    pub(super) fn template(&mut self, template: &'a Template, first: Option<TermId>, start: Span) -> Parsed<TermId> {
        let unfinished = self.literals(template, first)?;
        let last = template.ends_with_hole().then(|| crate::stack::deeper(|| self.at_precedence(template.precedence)));
        Ok(self.finish(unfinished, last.transpose()?, start))
    }

    /// Operands with operators between them, which associate to the left.
    pub(super) fn operations(&mut self) -> Parsed<TermId> {
        let start = self.span();
        let mut left = self.at_precedence(Precedence::Sum)?;
        while let Some(Continuation::Operator(name)) = self.continuation() {
            let at = self.span();
            self.eat_text(name);
            let operands = [left, self.at_precedence(Precedence::Sum)?].map(Argument::Whole);
            left = self.draft.apply(name, at, &operands, self.since(start));
        }
        self.exclusions(left)
    }
}
