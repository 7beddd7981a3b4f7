//! The symbols and the predefined schemes of the language, as far as the signature has them.
//!
//! A construct is refused only when it is used, so the pure lambda calculus can be typed with `->` alone.

use rustc_hash::FxHashMap;

use super::origin::{Origin, Role};
use super::{Inference, Typed};
use crate::lang::syntax::{Builtin, Operator};
use crate::lang::{Code, Diagnostic, Span};
use crate::{Error, Scheme, Signature, Sort, Symbol, Ty};

/// A symbol of the standard signature that the typing rules name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Word {
    Int,
    Bool,
    String,
    Unit,
    Bits,
    List,
    Pair,
    Arrow,
    Record,
    Variant,
    Present,
    Absent,
    Either,
    AnyField,
    Case,
    NoCase,
}

/// The name of each [`Word`] in order, and the symbol whose row it stands in, if it is a field.
const SPELLINGS: [(&str, Option<&str>); 16] = [
    ("int", None),
    ("bool", None),
    ("string", None),
    ("unit", None),
    ("bits", None),
    ("list", None),
    ("*", None),
    ("->", None),
    ("{}", None),
    ("[]", None),
    ("Pre", Some("{}")),
    ("Abs", Some("{}")),
    ("Either", Some("{}")),
    ("Any", Some("{}")),
    ("Pre", Some("[]")),
    ("Abs", Some("[]")),
];

pub(super) struct Vocabulary {
    symbols: [Option<Symbol>; SPELLINGS.len()],
    /// The predefined schemes that have been used, by their text.
    schemes: FxHashMap<&'static str, Scheme<Origin>>,
}

impl Vocabulary {
    pub(super) fn new(signature: &Signature) -> Self {
        let find = |(name, holder): (&str, Option<&str>)| match holder {
            None => signature.symbol(name),
            Some(holder) => signature.symbol_in(signature.symbol(holder)?.parameters().first()?.kind()?, name),
        };
        Self { symbols: SPELLINGS.map(|spelling| find(spelling).cloned()), schemes: FxHashMap::default() }
    }

    #[inline]
    fn symbol(&self, word: Word, at: Span) -> Typed<&Symbol> {
        let lacks = || unsupported(format!("the signature has no symbol `{}`", SPELLINGS[word as usize].0), at).into();
        self.symbols[word as usize].as_ref().ok_or_else(lacks)
    }

    pub(super) fn is(&self, symbol: &Symbol, word: Word) -> bool {
        self.symbols[word as usize].as_ref() == Some(symbol)
    }

    /// Whether `symbol` is of the same kind as `word`.
    pub(super) fn is_beside(&self, symbol: &Symbol, word: Word) -> bool {
        self.symbols[word as usize].as_ref().is_some_and(|other| other.kind() == symbol.kind())
    }
}

#[cold]
fn unsupported(message: String, at: Span) -> Diagnostic {
    Diagnostic::new(Code::Unsupported, message).with_label(at, "needed here")
}

impl Inference<'_> {
    #[inline]
    pub(super) fn term(&mut self, word: Word, arguments: &[Ty], origin: Origin) -> Typed<Ty> {
        Ok(self.solver.term_at(self.vocabulary.symbol(word, origin.span)?, arguments, origin)?)
    }

    /// A fresh variable of the kind of `word`.
    pub(super) fn variable_beside(&mut self, word: Word, sort: Sort, at: Span) -> Typed<Ty> {
        Ok(self.solver.variable_of(self.vocabulary.symbol(word, at)?.kind(), sort)?)
    }

    /// `guard <= subject ? lower <= upper`
    pub(super) fn conditional(&mut self, guard: Word, [subject, lower, upper]: [Ty; 3], origin: Origin) -> Typed<()> {
        Ok(self.solver.conditional(self.vocabulary.symbol(guard, origin.span)?, subject, lower, upper, origin)?)
    }

    /// `holder` applied to the row of the fields from `base` on, which it takes, and of `tail`.
    pub(super) fn row_term(&mut self, holder: Word, base: usize, tail: Ty, origin: Origin) -> Typed<Ty> {
        let program = self.program;
        if self.is_flawed {
            // That fault has been reported. The first field of each label counts.
            let mut fields = self.fields.split_off(base);
            fields.sort_by_key(|&(label, _)| label);
            fields.dedup_by_key(|&mut (label, _)| label);
            self.fields.extend(fields);
        }
        let row = self.solver.row(self.fields.drain(base..).map(|(label, field)| (&program[label], field)), tail)?;
        self.term(holder, &[row], origin)
    }

    pub(super) fn builtin(&mut self, builtin: Builtin, at: Span) -> Typed<Ty> {
        let text = match builtin {
            Builtin::Not => "bool -> bool",
            Builtin::Succ => "int -> int",
            Builtin::Add => "int -> int -> int",
            Builtin::Failwith => "string -> bot",
            Builtin::Fst => "'a * top -> 'a",
            Builtin::Snd => "top * 'a -> 'a",
        };
        self.predefined(text, Role::Builtin.at(at))
    }

    pub(super) fn operator(&mut self, operator: Operator, at: Span) -> Typed<Ty> {
        use Operator::*;
        let text = match operator {
            Pair => "'a -> 'b -> 'a * 'b",
            Or | And => "bool -> bool -> bool",
            Equal | NotEqual | Less | LessEqual | Greater | GreaterEqual => "top -> top -> bool",
            Append => "bits -> bits -> bits",
            Cons => "'a -> 'a list -> 'a list",
            Add | Subtract | Multiply => "int -> int -> int",
            Override => {
                "{'l} -> {'r} -> {'o} where 'r <= Either 'a and Abs <= 'r ? 'l <= 'o and Pre <= 'r ? Pre 'a <= 'o"
            }
            Merge => {
                "{'l} -> {'r} -> {'o} where Abs <= 'l ? 'r <= 'o and Abs <= 'r ? 'l <= 'o \
                 and Pre <= 'l ? 'r <= Abs and Pre <= 'r ? 'l <= Abs"
            }
            Send => "{'o} -> ['m] -> 'b where 'm <= Pre 'a and Pre <= 'm ? 'o <= Pre ('a -> all 'b)",
        };
        self.predefined(text, Role::Operator(operator).at(at))
    }

    fn predefined(&mut self, text: &'static str, origin: Origin) -> Typed<Ty> {
        if !self.vocabulary.schemes.contains_key(text) {
            let scheme = self.solver.parse(text).map_err(|error| match error {
                Error::Limit(limit) => Diagnostic::limit(limit),
                _ => unsupported(format!("the signature cannot express the scheme `{text}`"), origin.span),
            })?;
            self.vocabulary.schemes.insert(text, scheme);
        }
        Ok(self.solver.instantiate(&self.vocabulary.schemes[text], origin)?)
    }
}
