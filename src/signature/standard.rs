//! The standard signature: Pottier's example 2, with a few more types.

use super::{Constructor, Fields, Parameter, Signature, Variance};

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
        let row = |name, kind| Parameter::new(name, Variance::Covariant).of_kind(kind).row();
        let field = |name, kind| Constructor::new(name).of_kind(kind).covariant("content").prefix();
        let kinds = Self::builder().kind("N", "bot", "top").kind("R", "Bot", "Any").kind("V", "Abs", "Any");
        ["int", "bool", "string", "unit", "bits"]
            .into_iter()
            .fold(kinds, |builder, atom| builder.symbol(Constructor::new(atom)))
            .symbol(Constructor::new("list").covariant("element"))
            .symbol(Constructor::new("*").covariant("first").covariant("second"))
            .symbol(Constructor::new("->").contravariant("argument").covariant("result"))
            .symbol(Constructor::new("{}").parameter(row("fields", "R")))
            .symbol(Constructor::new("[]").parameter(row("cases", "V")))
            .symbol(Constructor::new("Abs").of_kind("R"))
            .symbol(field("Pre", "R"))
            .symbol(field("Either", "R").above("Abs").above("Pre"))
            .symbol(field("Pre", "V"))
            .build()
            .and_then(|it| it.with_fields(Fields::new("R", "Pre").optional("Either").absent("Abs")))
            .and_then(|it| it.with_fields(Fields::new("V", "Pre").absent("Abs").tags("unit")))
            .expect("the standard signature meets Def. 1")
    }
}

impl Default for Signature {
    /// The [standard](Self::standard) signature.
    fn default() -> Self {
        Self::standard()
    }
}
