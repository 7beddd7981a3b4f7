//! The standard signature, which is Pottier's example 2 with a few more types, and its parts.

use super::{Constructor, Declarations, Declared, Fields, KindDeclaration, Parameter, Signature, Variance};

/// A part of the [standard](Signature::standard) signature, for [`include`](crate::SignatureBuilder::include).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "lowercase"))]
#[non_exhaustive]
pub enum Part {
    /// `list`
    Lists,
    /// `*`
    Pairs,
    /// `->`
    Functions,
    /// `{}`, and the kind `R` of its fields.
    Records,
    /// `[]`, and the kind `V` of its fields. In the plain notation they are tags if the signature has a `unit`.
    Variants,
}

impl Part {
    const ALL: [Self; 5] = [Self::Lists, Self::Pairs, Self::Functions, Self::Records, Self::Variants];

    pub(super) fn declare(self, declarations: &mut Declarations) {
        declarations.kinds.extend(self.kind());
        declarations.symbols.push(self.constructor());
        declarations.symbols.extend(self.field_symbols());
    }

    fn kind(self) -> Option<KindDeclaration> {
        let (name, bottom) = match self {
            Self::Records => ("R", "Bot"),
            Self::Variants => ("V", "Abs"),
            _ => return None,
        };
        Some(KindDeclaration { name: name.into(), bottom: bottom.into(), top: "Any".into() })
    }

    fn constructor(self) -> Constructor {
        let row = |name, kind| Parameter::new(name, Variance::Covariant).of_kind(kind).row();
        match self {
            Self::Lists => Constructor::new("list").covariant("element"),
            Self::Pairs => Constructor::new("*").covariant("first").covariant("second"),
            Self::Functions => Constructor::new("->").contravariant("argument").covariant("result"),
            Self::Records => Constructor::new("{}").parameter(row("fields", "R")),
            Self::Variants => Constructor::new("[]").parameter(row("cases", "V")),
        }
    }

    fn field_symbols(self) -> Vec<Constructor> {
        let field = |name, kind| Constructor::new(name).of_kind(kind).covariant("content").prefix();
        match self {
            Self::Records => {
                let either = field("Either", "R").above("Abs").above("Pre");
                vec![Constructor::new("Abs").of_kind("R"), field("Pre", "R"), either]
            }
            Self::Variants => vec![field("Pre", "V")],
            _ => Vec::new(),
        }
    }

    /// How the plain notation writes its fields in `signature`.
    pub(super) fn fields(self, signature: &Signature) -> Option<Fields> {
        let unit = signature.named_in(super::KindId::FIRST, "unit").filter(|&unit| signature.slots(unit).is_empty());
        match self {
            Self::Records => Some(Fields::new("R", "Pre").optional("Either").absent("Abs")),
            Self::Variants if unit.is_some() => Some(Fields::new("V", "Pre").absent("Abs").tags("unit")),
            Self::Variants => Some(Fields::new("V", "Pre").absent("Abs")),
            _ => None,
        }
    }
}

impl Signature {
    /// The standard signature.
    ///
    /// | kind | lattice |
    /// |---|---|
    /// | `N`, ordinary types | `bot` < `int` `bool` `string` `unit` `bits` `list` `*` `->` `{}` `[]` < `top` |
    /// | `R`, the fields of the records `{}` | `Bot` < `Abs`, `Pre` < `Either` < `Any` |
    /// | `V`, the fields of the variants `[]` | `Abs` < `Pre` < `Any` |
    ///
    /// | symbol | parameters |
    /// |---|---|
    /// | `list` | `element` |
    /// | `*` | `first`, `second` |
    /// | `->` | `argument`, which is contravariant, and `result` |
    /// | `{}`, `[]` | the rows `fields` and `cases` |
    /// | `Pre`, `Either` | `content` |
    pub fn standard() -> Self {
        // The order of the declarations is part of the identity of all that has been stored over this signature.
        let ordinary = KindDeclaration { name: "N".into(), bottom: "bot".into(), top: "top".into() };
        let kinds = [ordinary].into_iter().chain(Part::ALL.into_iter().filter_map(Part::kind)).collect();
        let mut symbols = Vec::from(["int", "bool", "string", "unit", "bits"].map(Constructor::new));
        symbols.extend(Part::ALL.map(Part::constructor));
        symbols.extend(Part::ALL.into_iter().flat_map(Part::field_symbols));
        Self::empty()
            .with_step([].into(), Declared::Symbols(Declarations { kinds, symbols }))
            .and_then(|built| built.with_fields_of(Part::ALL))
            .expect("the standard signature meets Def. 1")
    }

    pub(super) fn with_fields_of(&self, parts: impl IntoIterator<Item = Part>) -> Result<Self, super::SignatureError> {
        let mut fields = parts.into_iter().filter_map(|part| part.fields(self));
        fields.try_fold(self.clone(), |signature, fields| signature.with_fields(fields))
    }
}

impl Default for Signature {
    /// The [standard](Self::standard) signature.
    fn default() -> Self {
        Self::standard()
    }
}
