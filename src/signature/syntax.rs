//! How a signature's types are written: the fields of its kinds, its tags, its templates and its operators.
//!
//! Like aliases, these are no part of a signature's identity, and change the meaning of no scheme.

use std::sync::Arc;

use super::tags::Tags;
use super::template::Template;
use super::terms::{Alias, ConstraintData};
use super::{KindId, Signature, SignatureError, Sort, SymbolId, Tables};
use crate::index::{Id, Table};

/// Which symbols of a kind are the present, the optional and the absent field, for the plain notation.
///
/// ```
/// use subrow::{Constructor, Fields, Signature};
///
/// let signature = Signature::standard()
///     .extend()
///     .kind("Effect", "Never", "Unknown")
///     .symbol(Constructor::new("May").of_kind("Effect").covariant("payload"))
///     .build()?
///     .with_fields(Fields::new("Effect", "May").absent("Never").tags("unit"))?;
/// # Ok::<(), subrow::SignatureError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[must_use]
pub struct Fields {
    pub(crate) kind: Arc<str>,
    pub(crate) present: Arc<str>,
    pub(crate) optional: Option<Arc<str>>,
    pub(crate) absent: Option<Arc<str>>,
    pub(crate) tags: Option<Arc<str>>,
}

impl Fields {
    /// The fields of `kind`, in which `x: t` is the symbol `present` applied to `t`.
    pub fn new(kind: &str, present: &str) -> Self {
        Self { kind: kind.into(), present: present.into(), optional: None, absent: None, tags: None }
    }

    /// Makes `x?: t` this symbol applied to `t`.
    pub fn optional(self, symbol: &str) -> Self {
        Self { optional: Some(symbol.into()), ..self }
    }

    /// Makes this symbol the field `!x`, and that of each label which a row does not list.
    pub fn absent(self, symbol: &str) -> Self {
        Self { absent: Some(symbol.into()), ..self }
    }

    /// Writes a present field as a tag, `Some t`. A tag alone, like `None`, has the type `payload` as its content.
    pub fn tags(self, payload: &str) -> Self {
        Self { tags: Some(payload.into()), ..self }
    }
}

/// [`Fields`] with its names looked up.
#[derive(Clone, Debug)]
pub(crate) struct FieldSymbols {
    pub(crate) declaration: Fields,
    pub(crate) present: SymbolId,
    pub(crate) optional: Option<SymbolId>,
    pub(crate) absent: Option<SymbolId>,
    pub(crate) payload: Option<SymbolId>,
}

/// An alias with constraints. Its body is a variable, which the constraints bound only from below.
#[derive(Clone, Debug)]
pub(crate) struct Operator {
    pub(crate) alias: Alias,
    pub(crate) constraints: Vec<ConstraintData>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Syntax {
    pub(crate) fields: Table<KindId, FieldSymbols>,
    pub(crate) tags: Option<Tags>,
    /// By the name of the symbol or alias. Namesakes share one.
    pub(crate) templates: Table<Arc<str>, Arc<Template>>,
    pub(crate) operators: Table<Arc<str>, Arc<Operator>>,
}

impl Signature {
    /// This signature with the fields of one more kind, which the plain notation then writes without their symbols.
    ///
    /// # Errors
    ///
    /// If a name is unknown or given twice, or the kind has its fields already. The present and the optional field
    /// need one plain parameter of the first kind, which is not invariant. The absent field and the payload take none.
    pub fn with_fields(&self, fields: Fields) -> Result<Self, SignatureError> {
        let refuse = |cause: String| {
            SignatureError::new([&fields.kind], format!("the fields of `{}` {cause}", fields.kind.escape_debug()))
        };
        let kind = self.kind(&fields.kind).ok_or_else(|| refuse("need a kind of that name".to_owned()))?.id();
        if self.syntax().fields.contains_key(&kind) {
            return Err(refuse("are declared twice".to_owned()));
        }
        let first_kind = KindId::new(0);
        let find = |name: &str, kind: KindId, contents: usize| {
            let shown = name.escape_debug();
            let unknown = || refuse(format!("name `{shown}`, which is not a symbol of kind `{}`", self.kind_at(kind)));
            let symbol = self.named_in(kind, name).ok_or_else(unknown)?;
            let slots = self.slots(symbol);
            if slots.len() == contents && slots.iter().all(|it| it.kind == first_kind && it.sort == Sort::Plain) {
                return Ok(symbol);
            }
            let need = ["no parameter", "one plain parameter of the first kind, which is not invariant"][contents];
            Err(refuse(format!("name `{shown}`, which must have {need}")))
        };
        let symbols = FieldSymbols {
            present: find(&fields.present, kind, 1)?,
            optional: fields.optional.as_deref().map(|name| find(name, kind, 1)).transpose()?,
            absent: fields.absent.as_deref().map(|name| find(name, kind, 0)).transpose()?,
            payload: fields.tags.as_deref().map(|name| find(name, first_kind, 0)).transpose()?,
            declaration: fields.clone(),
        };
        if symbols.optional == Some(symbols.present) {
            return Err(refuse(format!("name `{}` twice", fields.present)));
        }
        Ok(self.changing_syntax(|syntax| drop(syntax.fields.insert(kind, symbols))))
    }

    #[inline]
    pub(crate) fn syntax(&self) -> &Syntax {
        &self.0.syntax
    }

    pub(crate) fn changing_syntax(&self, change: impl FnOnce(&mut Syntax)) -> Self {
        let mut tables = Tables::clone(&self.0);
        change(Arc::make_mut(&mut tables.syntax));
        Self(Arc::new(tables))
    }
}
