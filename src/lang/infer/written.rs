//! Schemes that the program writes out: those of `val`, and annotations.

use std::fmt::Display;

use super::origin::{Origin, Role};
use super::{Inference, Typed};
use crate::lang::syntax::ExprId;
use crate::lang::{Code, Diagnostic, Program, Span};
use crate::{AnnotationError, Closed, Error, ParseError, ParseErrorKind, Scheme, Signature, Tree};

/// The characters of a type that a message quotes.
const LONGEST_QUOTE: usize = 400;

/// Every written scheme of a program, in order. They are read first, since a syntax error rejects the file.
pub(crate) struct Written(Vec<(Span, Result<Tree, Diagnostic>)>);

/// The place in the file of a part of the scheme whose text is at `text`.
pub(crate) fn place(text: Span, part: crate::Span) -> Span {
    Span::from(text.start() + part.range().start..text.start() + part.range().end)
}

fn unreadable(text: Span, error: &ParseError) -> Diagnostic {
    let code = match error.kind() {
        ParseErrorKind::Syntax => Code::Syntax,
        ParseErrorKind::Unbound => Code::Unbound,
        ParseErrorKind::Sort => Code::Sort,
        ParseErrorKind::Guard => Code::Guard,
        ParseErrorKind::Polarity => Code::Polarity,
        ParseErrorKind::Limit(_) => Code::Limit,
        ParseErrorKind::Kind => Code::Kind,
    };
    let diagnostic = Diagnostic::new(code, error.message()).with_label(place(text, error.span()), "here");
    error.related().into_iter().fold(diagnostic, |it, other| it.with_label(place(text, other), "because of this"))
}

impl Written {
    pub(crate) fn read(program: &Program<'_>, signature: &Signature) -> Result<Self, Diagnostic> {
        let source = program.source();
        let read = |&text: &Span| match signature.parse_with(source.slice(text), source.limits()) {
            Err(error) if error.kind() == ParseErrorKind::Syntax => {
                Err(source.with_encoding_note(unreadable(text, &error)))
            }
            tree => Ok((text, tree.map_err(|error| unreadable(text, &error)))),
        };
        program.schemes().iter().map(read).collect::<Result<_, _>>().map(Self)
    }

    pub(crate) fn tree(&self, text: Span) -> Result<&Tree, Diagnostic> {
        self.0[self.0.partition_point(|entry| entry.0 < text)].1.as_ref().map_err(Diagnostic::clone)
    }
}

impl Inference<'_> {
    /// Runs `passes` on the scheme whose text is at `text`, once it is closed.
    pub(super) fn with_closed<T>(
        &self,
        text: Span,
        passes: impl FnOnce(Closed<crate::Span>) -> Result<T, Error<crate::Span>>,
    ) -> Typed<T> {
        let result = self.written.tree(text)?.close(self.program.source().limits()).and_then(passes);
        Ok(result.map_err(|error| self.explain(&error, text, |&part| Role::Written.at(place(text, part))))?)
    }

    pub(super) fn declared(&self, text: Span) -> Typed<Scheme<Origin>> {
        let scheme = self.with_closed(text, |closed| Ok(closed.simplify()?))?;
        Ok(scheme.map_origins(|&part| Role::Written.at(place(text, part))))
    }

    /// Checks that `value` has the scheme whose text is at `text`, and returns that scheme.
    pub(super) fn annotated(&mut self, value: ExprId, text: Span) -> Typed<Scheme<Origin>> {
        let annotation = self.declared(text)?;
        self.solver.enter_scope();
        let found = self.infer(value)?;
        let inferred = self.solver.generalize(found)?;
        let (code, message, note) = match self.solver.check_annotation(&inferred, &annotation, Role::Written.at(text)) {
            Ok(()) => return Ok(annotation),
            Err(AnnotationError::Solver(error)) => return Err(error.into()),
            Err(AnnotationError::TooGeneral(witness)) => (
                Code::Annotation,
                format!("the definition does not have the type `{}`, which its annotation promises", brief(&witness)),
                None,
            ),
            Err(AnnotationError::Escape) => (
                Code::Annotation,
                "a variable of the annotation would escape its scope".to_owned(),
                Some("the definition ties that variable to a name from outside, which has one type for all uses"),
            ),
            Err(AnnotationError::Unknown) => (
                Code::Undecided,
                "the annotation could not be proved".to_owned(),
                Some("it was not refuted either: subsumption has no known decision procedure"),
            ),
        };
        let error = Diagnostic::new(code, message)
            .with_label(text, "the annotation")
            .with_label(self.program.span(value), format!("this has the scheme `{}`", brief(&inferred)));
        Err(note.into_iter().fold(error, Diagnostic::with_note).into())
    }
}

/// A type as it is quoted in a message.
fn brief(item: &impl Display) -> String {
    let mut text = item.to_string();
    if let Some((cut, _)) = text.char_indices().nth(LONGEST_QUOTE) {
        text.replace_range(cut.., "...");
    }
    text
}
