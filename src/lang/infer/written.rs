//! Schemes that the program writes out: those of `val`, annotations and ascriptions.

use super::alias::with_alias;
use super::explain::Subject;
use super::origin::{Origin, Role};
use super::{Inference, Typed};
use crate::lang::{Code, Diagnostic, Program, Span};
use crate::{Closed, Error, ParseError, ParseErrorKind, Scheme, Signature, Tree};

/// Every written scheme of a program, in order. They are read first, since a syntax error or a bad alias rejects
/// the file.
pub(crate) struct Written(Vec<(Span, Result<Tree, Diagnostic>)>);

/// The place in the file of a part of the scheme whose text is at `text`.
pub(crate) fn place(text: Span, part: crate::Span) -> Span {
    Span::from(text.start() + part.range().start..text.start() + part.range().end)
}

/// An error of the reader, whose spans `place` finds in the file.
pub(super) fn unreadable(
    error: &ParseError,
    message: impl Into<String>,
    place: impl Fn(crate::Span) -> Span,
) -> Diagnostic {
    let code = match error.kind() {
        ParseErrorKind::Syntax => Code::Syntax,
        ParseErrorKind::Unbound => Code::Unbound,
        ParseErrorKind::Sort => Code::Sort,
        ParseErrorKind::Guard => Code::Guard,
        ParseErrorKind::Polarity => Code::Polarity,
        ParseErrorKind::Limit(_) => Code::Limit,
        ParseErrorKind::Kind => Code::Kind,
    };
    let diagnostic = Diagnostic::new(code, message).with_label(place(error.span()), "here");
    error.related().into_iter().fold(diagnostic, |it, other| it.with_label(place(other), "because of this"))
}

impl Written {
    pub(crate) fn read(program: &Program<'_>, signature: &Signature) -> Result<Self, Diagnostic> {
        let source = program.source();
        let mut signature = signature.clone();
        let mut aliases = program.aliases().iter().peekable();
        let mut trees = Vec::with_capacity(program.schemes().len());
        for &text in program.schemes() {
            while let Some(alias) = aliases.next_if(|alias| alias.name < text) {
                signature = with_alias(&signature, alias, source)?;
            }
            let located = |error: ParseError| unreadable(&error, error.message(), |part| place(text, part));
            trees.push(match signature.parse_in(source.notation(), source.slice(text), source.limits()) {
                Err(error) if error.kind() == ParseErrorKind::Syntax => {
                    return Err(source.with_encoding_note(located(error)));
                }
                tree => (text, tree.map_err(located)),
            });
        }
        aliases.try_fold(signature, |signature, alias| with_alias(&signature, alias, source))?;
        Ok(Self(trees))
    }

    /// The scheme at `text`. The language has no way to resolve a predicate, so one is an error.
    pub(crate) fn tree(&self, text: Span) -> Result<&Tree, Diagnostic> {
        let tree = self.tree_with_predicates(text)?;
        let Some((name, _)) = tree.predicates().next() else { return Ok(tree) };
        let message = format!("`{name}` is not a type constructor, and a program cannot have predicates");
        Err(Diagnostic::new(Code::Unbound, message).with_label(text, "in this scheme"))
    }

    fn tree_with_predicates(&self, text: Span) -> Result<&Tree, Diagnostic> {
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
        let tree =
            if self.checks_definitions { self.written.tree(text) } else { self.written.tree_with_predicates(text) };
        let result = tree?.close(self.program.source().limits()).and_then(passes);
        Ok(result.map_err(|error| {
            self.explain(&error, Subject::Scheme(text), |&part| Role::Written.at(place(text, part)))
        })?)
    }

    pub(super) fn declared(&self, text: Span) -> Typed<Scheme<Origin>> {
        let scheme = self.with_closed(text, |closed| Ok(closed.simplify()?))?;
        Ok(scheme.map_origins(|&part| Role::Written.at(place(text, part))))
    }
}
