//! Writing a symbol or an alias with its template.

use super::{Halves, Level, Walk, alias_arguments, arguments};
use crate::notation::pieces::{Piece, Sink};
use crate::signature::template::{Part, Template};
use crate::signature::terms::{TermData, TermId};
use crate::signature::{Precedence, Sort};

pub(super) fn is_infix(template: &Template) -> bool {
    template.starts_with_hole() && template.ends_with_hole()
}

pub(super) fn level(template: &Template) -> Level {
    match template.precedence {
        _ if !template.ends_with_hole() && template.starts_with_hole() => Level::Postfix,
        _ if !template.ends_with_hole() => Level::Atom,
        Precedence::Arrow => Level::Arrow,
        Precedence::Sum => Level::Sum,
        Precedence::Product => Level::Star,
        Precedence::Prefix => Level::Prefix,
    }
}

/// The loosest form that may stand before the first literal.
fn level_of_first_argument(template: &Template) -> Level {
    match level(template) {
        Level::Arrow => Level::Join,
        Level::Sum => Level::Star,
        Level::Star => Level::Prefix,
        _ => Level::Postfix,
    }
}

impl<'t, S: Sink<'t>> Walk<'t, '_, S> {
    /// The template that `term` is written with. A template has no place for an argument whose halves differ.
    #[inline]
    pub(super) fn template_of(&self, term: TermId) -> Option<&'t Template> {
        let signature = &self.tree.signature;
        let templates = &signature.syntax().templates;
        if templates.is_empty() || self.tree.presentation.ignores_templates {
            return None;
        }
        let template = templates.get(match self.tree.terms.data[term] {
            TermData::Apply(symbol, _) => self.symbol(symbol).name(),
            TermData::Alias(alias, ..) => &signature.aliases()[alias].name,
            _ => return None,
        })?;
        self.arguments_of(term).iter().all(|it| it.written == it.read).then_some(template)
    }

    fn arguments_of(&self, term: TermId) -> Vec<Halves> {
        let lists = &self.tree.terms.lists;
        match self.tree.terms.data[term] {
            TermData::Apply(symbol, slots) => arguments(self.symbol(symbol), slots.of(lists)).collect(),
            TermData::Alias(alias, list, _) => alias_arguments(&self.tree.signature.aliases()[alias], list.of(lists)),
            _ => Vec::new(),
        }
    }

    pub(super) fn template(&mut self, template: &'t Template, term: TermId) {
        let arguments = self.arguments_of(term);
        for position in 0..template.parts.len() {
            self.part(template, position, &arguments);
        }
    }

    /// Writes an infix template but for its last argument, which it returns.
    pub(super) fn up_to_last_argument(&mut self, template: &'t Template, term: TermId) -> Halves {
        let arguments = self.arguments_of(term);
        let last = template.parts.len() - 1;
        for position in 0..last {
            self.part(template, position, &arguments);
        }
        let (Part::Hole(parameter), is_spaced) = template.parts[last] else { return arguments[0] };
        self.put([if is_spaced { Piece::Line } else { Piece::Break }]);
        arguments[parameter]
    }

    fn part(&mut self, template: &'t Template, position: usize, arguments: &[Halves]) {
        let (part, is_spaced) = &template.parts[position];
        if *is_spaced {
            self.put([Piece::Space]);
        }
        let argument = match part {
            Part::Literal(text) => return self.put([Piece::Literal(text)]),
            Part::Hole(parameter) => arguments[*parameter],
        };
        if position == 0 {
            self.argument(argument, level_of_first_argument(template));
        } else if position + 1 == template.parts.len() {
            self.argument(argument, level(template));
        } else if argument.sort == Sort::Row && template.has_room_for_a_row(position, &self.tree.signature) {
            match template.literal(position + 1) {
                _ if self.is_omitted(argument.read) => {}
                Some(next) if next.starts_with([')', ']', '}']) => self.block(|walk| walk.enclosed_row(argument.read)),
                _ => {
                    self.put([Piece::Group, Piece::Indent]);
                    self.enclosed_row(argument.read);
                    self.put([Piece::Close, Piece::Close]);
                }
            }
        } else {
            self.put([Piece::Indent]);
            let is_closed = template.is_closed_after(position, &self.tree.signature);
            self.argument(argument, if is_closed { Level::Named } else { Level::Atom });
            self.put([Piece::Close]);
        }
    }
}
