//! The list of systems, and inference under any one of them.

use std::fmt;
use std::str::FromStr;

use super::domain::Domain;
use super::domains::{Backend, Flags, HenseSmolka, Remy, Sizes, Unflagged};
use super::flagged::FieldFlags;
use super::typing::{Typing, TypingData};
use super::walk::Walk;
use crate::lang::{Accepted, Checker, Diagnostic, Program};
use crate::{Signature, Style};

/// A type system for the reference language. It displays and parses as its name on the command line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum System {
    /// Pottier's subtyping with rows and conditional constraints.
    #[default]
    Src,
    /// Simon's unification with a Boolean formula over flags.
    Flags,
    /// The same, with the formula solved and simplified by SRC.
    FlagsInSrc,
    /// Flags that are unified with `Pre` and `Abs`.
    Remy,
    /// Hense and Smolka's open and closed records, over regular trees.
    HenseSmolka,
    /// Simon's bit vectors, with affine equations between their sizes.
    Sizes,
    /// Simon's flags, with equations between types that hold only under a formula.
    FlagsEq,
}

impl System {
    /// Every system, in the order of a comparison.
    pub const ALL: &[Self] =
        &[Self::Src, Self::Flags, Self::FlagsInSrc, Self::Remy, Self::HenseSmolka, Self::Sizes, Self::FlagsEq];

    /// Its name, such as `flags-in-src`.
    pub const fn as_str(self) -> &'static str {
        match self {
            Self::Src => "src",
            Self::Flags => "flags",
            Self::FlagsInSrc => "flags-in-src",
            Self::Remy => "remy",
            Self::HenseSmolka => "hense-smolka",
            Self::Sizes => "sizes",
            Self::FlagsEq => "flags-eq",
        }
    }
}

impl fmt::Display for System {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.as_str())
    }
}

/// A name that no [`System`] has.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("no system is called `{}`; there are {}", .0.escape_debug(), System::ALL.iter().map(|system| system.as_str()).collect::<Vec<_>>().join(", "))]
pub struct ParseSystemError(String);

impl FromStr for System {
    type Err = ParseSystemError;

    fn from_str(name: &str) -> Result<Self, ParseSystemError> {
        Self::ALL
            .iter()
            .copied()
            .find(|system| system.as_str() == name)
            .ok_or_else(|| ParseSystemError(name.to_owned()))
    }
}

type Outcome<'p> = (&'p str, Result<Typing, Diagnostic>);

/// The iterator of [`infer`]: each name of a program, with its typing or its error.
pub struct Typings<'p>(Box<dyn Iterator<Item = Outcome<'p>> + 'p>);

impl<'p> Iterator for Typings<'p> {
    type Item = (&'p str, Result<Typing, Diagnostic>);

    fn next(&mut self) -> Option<Self::Item> {
        self.0.next()
    }
}

impl fmt::Debug for Typings<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Typings").finish_non_exhaustive()
    }
}

/// Checks the items of a program as they are asked for, and yields each name that they define, in order.
///
/// The names of a rejected item all get its first error, and stand for a value of every type from then on. Each item
/// has the budget of the source's [`Limits`](crate::Limits).
///
/// # Errors
/// The first syntax error in the text of a scheme.
pub fn infer<'p>(system: System, program: &'p Program<'p>) -> Result<Typings<'p>, Diagnostic> {
    infer_in_style(system, program, Style::Constraints)
}

pub(super) fn infer_in_style<'p>(
    system: System,
    program: &'p Program<'p>,
    style: Style,
) -> Result<Typings<'p>, Diagnostic> {
    let domain: Box<dyn Domain> = match system {
        System::Src => {
            let typing = move |accepted: Accepted| {
                let tree = accepted.tree(style);
                Typing(TypingData::Subtyping(tree.to_string(), tree.size()))
            };
            let checker = Checker::new(program, &Signature::standard())?;
            return Ok(Typings(Box::new(checker.map(move |(name, answer)| (name, answer.map(typing))))));
        }
        System::Flags => Box::new(Flags::new(Backend::default(), FieldFlags::Presence)),
        System::FlagsEq => Box::new(Flags::new(Backend::default(), FieldFlags::PresenceAndRead)),
        System::FlagsInSrc => Box::new(Flags::new(Backend::in_src(program.source().limits()), FieldFlags::Presence)),
        System::Remy => Box::new(Remy),
        System::HenseSmolka => Box::new(HenseSmolka),
        System::Sizes => Box::new(Sizes::default()),
    };
    unify(system, domain, program)
}

/// The type terms of [`System::Flags`] with no flags, so that a benchmark can tell what those cost.
/// It is not sound, and is exempt from compatibility.
#[doc(hidden)]
pub fn infer_without_flags<'p>(program: &'p Program<'p>) -> Result<Typings<'p>, Diagnostic> {
    unify(System::Flags, Box::new(Unflagged), program)
}

fn unify<'p>(system: System, domain: Box<dyn Domain>, program: &'p Program<'p>) -> Result<Typings<'p>, Diagnostic> {
    let mut walk = Walk::new(program, system.as_str(), domain)?;
    Ok(Typings(Box::new(program.items().iter().flat_map(move |item| {
        let mut typings = walk.item(item).map(Vec::into_iter);
        program.defined(item).filter_map(move |ident| {
            let typing = typings.as_mut().map(Iterator::next).map_err(|error| error.clone());
            Some((&program[ident.name], typing.transpose()?))
        })
    }))))
}
