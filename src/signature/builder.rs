//! Declarations of kinds and symbols.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{Declared, Fixity, Parameter, Part, Signature, SignatureError, Sort, Variance, is_name};

const MOST_PARAMETERS: usize = 256;

/// Words of the notation, which no symbol or alias may be called.
pub(crate) const KEYWORDS: [&str; 6] = ["all", "and", "as", "let", "val", "where"];

/// The declaration of a symbol.
///
/// A name is an identifier, several with `.` or `::` between them, or one of `->`, `*`, `{}` and `[]`, which keep their usual notation. Unless it is
/// ordered further, the symbol lies directly between the least and the greatest symbol of its kind.
///
/// Two ordered symbols compare the parameters that have the **same name**, and no others. To put `vec` below `list`,
/// call its parameter `element`; [`Signature::standard`] lists the standard names. A kind has one symbol of each name,
/// so give the types of modules names of their own, such as `M.t`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Constructor {
    pub(crate) name: Arc<str>,
    pub(crate) kind: Option<Arc<str>>,
    pub(crate) parameters: Vec<Parameter>,
    pub(crate) below: Vec<Arc<str>>,
    pub(crate) above: Vec<Arc<str>>,
    pub(crate) prefix: bool,
}

impl Constructor {
    /// A symbol of the signature's first kind, with no parameters.
    pub fn new(name: &str) -> Self {
        Self { name: name.into(), kind: None, parameters: vec![], below: vec![], above: vec![], prefix: false }
    }

    /// Sets the kind of the symbol.
    #[must_use]
    pub fn of_kind(self, kind: &str) -> Self {
        Self { kind: Some(kind.into()), ..self }
    }

    /// Adds a parameter.
    #[must_use]
    pub fn parameter(mut self, parameter: Parameter) -> Self {
        self.parameters.push(parameter);
        self
    }

    /// Adds a covariant, plain parameter of the first kind.
    #[must_use]
    pub fn covariant(self, name: &str) -> Self {
        self.parameter(Parameter::new(name, Variance::Covariant))
    }

    /// Adds a contravariant, plain parameter of the first kind.
    #[must_use]
    pub fn contravariant(self, name: &str) -> Self {
        self.parameter(Parameter::new(name, Variance::Contravariant))
    }

    /// Adds an invariant, plain parameter of the first kind.
    #[must_use]
    pub fn invariant(self, name: &str) -> Self {
        self.parameter(Parameter::new(name, Variance::Invariant))
    }

    /// Puts the symbol below another of its kind, which may be declared later.
    #[must_use]
    pub fn below(mut self, upper: &str) -> Self {
        self.below.push(upper.into());
        self
    }

    /// Puts the symbol above another of its kind, which may be declared later.
    #[must_use]
    pub fn above(mut self, lower: &str) -> Self {
        self.above.push(lower.into());
        self
    }

    /// Writes the symbol before its one argument, like `Pre`, and not after it, like `list`.
    #[must_use]
    pub fn prefix(self) -> Self {
        Self { prefix: true, ..self }
    }

    pub(super) fn refuse(&self, cause: impl std::fmt::Display) -> SignatureError {
        SignatureError::new([&self.name], format!("symbol `{}` {cause}", self.name.escape_debug()))
    }

    pub(super) fn fixity(&self) -> Result<Fixity, SignatureError> {
        let sorts: Vec<Sort> = self.parameters.iter().map(Parameter::sort).collect();
        let two_halves = sorts.len() == 2 && self.parameters.iter().all(|it| it.variance != Variance::Invariant);
        let (fixity, fits, need) = match &*self.name {
            "->" => (Fixity::Arrow, two_halves, "two parameters, neither invariant"),
            "*" => (Fixity::Star, two_halves, "two parameters, neither invariant"),
            "{}" => (Fixity::Braces, sorts == [Sort::Row], "one row parameter"),
            "[]" => (Fixity::Brackets, sorts == [Sort::Row], "one row parameter"),
            name if KEYWORDS.contains(&name) => return Err(self.refuse("has the name of a keyword")),
            name if !is_name(name) => return Err(self.refuse("is not an identifier, `->`, `*`, `{}` or `[]`")),
            _ if self.prefix => (Fixity::Prefix, sorts.len() == 1, "one parameter"),
            _ => (Fixity::Postfix, sorts.len() <= MOST_PARAMETERS, "at most 256 parameters"),
        };
        if fits { Ok(fixity) } else { Err(self.refuse(format_args!("needs {need}, for its notation"))) }
    }
}

/// The declaration of a kind, with the names of its least and greatest symbols.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct KindDeclaration {
    pub(crate) name: Arc<str>,
    pub(crate) bottom: Arc<str>,
    pub(crate) top: Arc<str>,
}

/// What one call of [`SignatureBuilder::build`] adds.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Declarations {
    pub(crate) kinds: Vec<KindDeclaration>,
    pub(crate) symbols: Vec<Constructor>,
}

impl Declarations {
    pub(crate) fn is_empty(&self) -> bool {
        self.kinds.is_empty() && self.symbols.is_empty()
    }
}

/// Collects declarations for a [`Signature`]. It comes from [`Signature::builder`] or [`Signature::extend`].
#[derive(Clone, Debug)]
#[must_use]
pub struct SignatureBuilder {
    base: Signature,
    declarations: Declarations,
    parts: BTreeSet<Part>,
}

impl SignatureBuilder {
    pub(super) fn new(base: Signature) -> Self {
        Self { base, declarations: Declarations::default(), parts: BTreeSet::new() }
    }

    /// Declares a kind, with its least and its greatest symbol.
    pub fn kind(mut self, name: &str, bottom: &str, top: &str) -> Self {
        self.declarations.kinds.push(KindDeclaration { name: name.into(), bottom: bottom.into(), top: top.into() });
        self
    }

    /// Declares a symbol.
    pub fn symbol(mut self, constructor: Constructor) -> Self {
        self.declarations.symbols.push(constructor);
        self
    }

    /// Declares a part of the [standard](Signature::standard) signature, over the first kind of this one.
    ///
    /// ```
    /// use subrow::{Constructor, Part, Signature};
    ///
    /// let signature = Signature::builder()
    ///     .kind("Type", "never", "any")
    ///     .symbol(Constructor::new("int"))
    ///     .symbol(Constructor::new("string"))
    ///     .symbol(Constructor::new("key").above("int").above("string"))
    ///     .include(Part::Functions)
    ///     .include(Part::Records)
    ///     .build()?;
    /// assert_eq!(signature.parse("{id: Pre int} | {id: Pre string}")?.simplify()?.to_string(), "{id: Pre key}");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn include(mut self, part: Part) -> Self {
        self.parts.insert(part);
        self
    }

    /// Checks the declarations and computes the primes. The time and the memory are those for the new symbols and
    /// their ancestors: the result shares the rest with its base. See also [`Signature::warnings`].
    ///
    /// # Errors
    ///
    /// If a name is unknown, malformed or declared twice; if the symbols of a kind are not a lattice, or their
    /// parameters break the conditions of Def. 1; or if the order, a join or a meet of the base would change.
    pub fn build(self) -> Result<Signature, SignatureError> {
        let Self { base, mut declarations, parts } = self;
        if declarations.kinds.is_empty() && base.kinds().len() == 0 {
            return Err(SignatureError::new::<&str>([], "a signature needs at least one kind"));
        }
        parts.iter().for_each(|part| part.declare(&mut declarations));
        if declarations.is_empty() {
            return Ok(base);
        }
        base.with_step(base.0.heads.clone(), Declared::Symbols(declarations))?.with_fields_of(parts)
    }
}
