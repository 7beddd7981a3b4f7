//! The run-time tags of a dynamic language. See `spec/unions.md`.
//!
//! A union is a variant whose labels are tags. Like the rest of [`Syntax`](super::syntax::Syntax), a tag says how types
//! are written, and changes the meaning of no scheme.

use super::{KEYWORDS, KindId, Label, Part, Signature, SignatureError, SymbolId, is_identifier};
use crate::index::Table;

/// The declared tags, and the symbols that unions are made of.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Tags {
    /// Each tag with its constructor, in the order in which they are printed.
    pub(crate) constructors: Table<Label, Option<SymbolId>>,
    /// `[]`
    pub(crate) union: SymbolId,
    /// `Abs`
    pub(crate) absent: SymbolId,
    /// `Pre`, whose content is an application of the tag's constructor.
    pub(crate) present: SymbolId,
    /// `Any`: the tag is there, and nothing is known of what it holds.
    pub(crate) any: SymbolId,
}

impl Tags {
    /// No tags yet, if `signature` has the standard variants.
    fn new(signature: &Signature) -> Option<Self> {
        let union = signature.named_in(KindId::FIRST, "[]")?;
        let kind = signature.slots(union).first()?.kind;
        let (absent, any) = (signature.bottom_of(kind), signature.top_of(kind));
        let present = signature.named_in(kind, "Pre").filter(|&it| signature.slots(it).len() == 1)?;
        Some(Self { constructors: Table::default(), union, absent, present, any })
    }

    /// The tag whose constructor is `symbol`.
    pub(crate) fn of_constructor(&self, symbol: SymbolId) -> Option<&Label> {
        self.constructors.iter().find(|&(_, &own)| own == Some(symbol)).map(|(tag, _)| tag)
    }
}

impl Signature {
    /// The start of a signature for a dynamic language, to which [`with_tag`](Self::with_tag) adds its run-time tags.
    ///
    /// It has `list`, `->`, `{}` and `[]` as the [standard](Self::standard) signature does, and the aliases `any` and
    /// `never` for the unions of all tags and of none.
    pub fn dynamic() -> Self {
        let parts = [Part::Lists, Part::Functions, Part::Records, Part::Variants];
        let builder = parts.into_iter().fold(Self::builder().kind("N", "bot", "top"), |it, part| it.include(part));
        let built = builder.build().and_then(|it| it.with_alias("any", &[], "[Any]")?.with_alias("never", &[], "[]"));
        built.expect("the standard parts meet Def. 1")
    }

    /// This signature with one more run-time tag. The values of a tag with a `constructor` hold an application of it.
    ///
    /// The plain notation then writes a variant of tags as a union, where it is consumed too. Make one with
    /// [`Solver::tagged`](crate::Solver::tagged), and test one with [`Solver::narrow`](crate::Solver::narrow).
    ///
    /// ```
    /// use subrow::{Limits, Notation, Signature};
    ///
    /// let signature = Signature::dynamic().with_tag("nil", None)?.with_tag("function", Some("->"))?;
    /// let tree = signature.parse_in(Notation::Plain, "nil | function -> 'a", &Limits::new())?;
    /// assert_eq!(tree.root().to_string(), "[function: Pre ([function: Any; nil: Any] -> 'a)]");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the signature lacks the standard variants; if the name is no identifier, or is taken by anything but the
    /// constructor; or if the constructor is not a symbol of the first kind with a parameter and no other tag.
    pub fn with_tag(&self, name: &str, constructor: Option<&str>) -> Result<Self, SignatureError> {
        let refuse = |cause: &str| SignatureError::new([name], format!("tag `{}` {cause}", name.escape_debug()));
        let tags = self.tags().cloned().or_else(|| Tags::new(self));
        let mut tags = tags.ok_or_else(|| refuse("needs the standard variants `[]`"))?;
        if !is_identifier(name) || KEYWORDS.contains(&name) || ["_", "if", "or"].contains(&name) {
            return Err(refuse("needs a name that is an identifier and not a keyword"));
        } else if tags.constructors.contains_key(name) || self.has_name(name) && constructor != Some(name) {
            return Err(refuse("has the name of a symbol, an alias or another tag"));
        }
        let find = |constructor: &str| {
            let is_free = |&it: &SymbolId| it != tags.union && tags.of_constructor(it).is_none();
            let takes_arguments = |&it: &SymbolId| !self.slots(it).is_empty() && !self.symbol_at(it).is_class();
            self.named_in(KindId::FIRST, constructor).filter(is_free).filter(takes_arguments).ok_or_else(|| {
                let need = "a symbol of the first kind that has a parameter, and is no class, variant or other tag's";
                refuse(&format!("holds `{}`, which must be {need}", constructor.escape_debug()))
            })
        };
        let symbol = constructor.map(find).transpose()?;
        tags.constructors.insert(name.into(), symbol);
        Ok(self.changing_syntax(|syntax| syntax.tags = Some(tags)))
    }

    #[inline]
    pub(crate) fn tags(&self) -> Option<&Tags> {
        self.syntax().tags.as_ref()
    }

    /// The name of each tag, and that of its constructor.
    pub(crate) fn tag_names(&self) -> impl Iterator<Item = (&str, Option<&str>)> {
        let all = self.tags().into_iter().flat_map(|tags| &tags.constructors);
        all.map(|(tag, constructor)| (tag.as_str(), constructor.map(|it| self.symbol_at(it).name())))
    }
}
