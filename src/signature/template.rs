//! Templates: a syntax of the user's own for a symbol or an alias.
//!
//! A template is accepted only if its first literal tells it from the grammar and from the other templates.

use std::sync::Arc;

use super::{KEYWORDS, Signature, SignatureError, identifier_length};

/// How tightly a template binds that ends with a parameter. It associates to the right.
///
/// A template that ends with text needs none: it is an atom, or binds like `list` if it starts with a parameter.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "lowercase"))]
#[non_exhaustive]
pub enum Precedence {
    /// Like `->`.
    #[default]
    Arrow,
    /// More tightly than `|` and `&`, and less than `*`.
    Sum,
    /// Like `*`.
    Product,
    /// Like `Pre`.
    Prefix,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Part {
    /// The argument at this position.
    Hole(usize),
    /// Text without white space.
    Literal(Box<str>),
}

#[derive(Clone, Debug)]
pub(crate) struct Template {
    pub(crate) name: Arc<str>,
    /// Each part, and whether a space stands before it. There is a literal between any two holes.
    pub(crate) parts: Vec<(Part, bool)>,
    pub(crate) precedence: Precedence,
    #[cfg(feature = "serde")]
    pub(crate) text: Arc<str>,
}

/// What the grammar reads after a type, and so no template may have after its first parameter.
const AFTER_A_TYPE: [&str; 15] = ["->", "→", "*", "×", "|", "∨", "&", "∧", "<=", "≤", "=", ">", ">=", "if", "or"];

/// What starts a type or an entry of a row.
const BEFORE_A_TYPE: [&str; 8] = ["(", "-", "+", "!", "?", "_", ".", ".."];

impl Template {
    pub(crate) fn starts_with_hole(&self) -> bool {
        matches!(self.parts.first(), Some((Part::Hole(_), _)))
    }

    pub(crate) fn ends_with_hole(&self) -> bool {
        matches!(self.parts.last(), Some((Part::Hole(_), _)))
    }

    /// The literal at `position`, if that part is one.
    pub(crate) fn literal(&self, position: usize) -> Option<&str> {
        match self.parts.get(position) {
            Some((Part::Literal(text), _)) => Some(text),
            _ => None,
        }
    }

    /// Whether no type can go on into the literal after the hole at `position`. Else that argument is an atom.
    pub(crate) fn is_closed_after(&self, position: usize, signature: &Signature) -> bool {
        let Some(text) = self.literal(position + 1) else { return false };
        // The reader takes such a key for this literal, so it may stand in the argument only inside parentheses.
        let is_taken_for_it = |key: &str, is_spaced: bool| {
            key == text || key.starts_with(text) && !is_spaced && !self.parts[position + 1].1
        };
        let syntax = signature.syntax();
        let mut continuations = syntax.templates.values().filter(|it| it.starts_with_hole());
        text.trim_start_matches('|').starts_with([')', ']', '}', '>', ',', ';'])
            && !continuations.any(|it| is_taken_for_it(it.key(), it.parts[1].1))
            && !syntax.operators.keys().any(|name| is_taken_for_it(name, true))
    }

    /// Whether a row needs no parentheses of its own in the hole at `position`.
    pub(crate) fn has_room_for_a_row(&self, position: usize, signature: &Signature) -> bool {
        let separates = |text: &str| text.starts_with([',', ';']);
        position > 0 && self.is_closed_after(position, signature) && !self.literal(position + 1).is_some_and(separates)
    }

    /// The first literal, by which a reader knows the template.
    pub(crate) fn key(&self) -> &str {
        self.literal(usize::from(self.starts_with_hole())).unwrap_or_default()
    }

    /// Whether the first literal could be read as something else.
    fn is_ambiguous_in(&self, signature: &Signature) -> bool {
        let key = self.key();
        let is_other_name = key != &*self.name && signature.has_name(key);
        let is_taken = |other: &Arc<Self>| other.starts_with_hole() == self.starts_with_hole() && other.key() == key;
        let is_grammar = if self.starts_with_hole() {
            let is_spaced = self.parts[1].1;
            AFTER_A_TYPE.contains(&key)
                || (key == "?" || key == "+" && !self.ends_with_hole()) && is_spaced
                || key == &*self.name && self.parts.len() > 2
        } else {
            let opens = |bracket, symbol| key.trim_end_matches([']', '}']) == bracket && signature.has_name(symbol);
            BEFORE_A_TYPE.contains(&key) || opens("{", "{}") || opens("[", "[]") || key.starts_with('*')
        };
        is_grammar
            || is_other_name
            || key.starts_with([',', ';', ':', ')', ']', '}'])
            || signature.syntax().templates.values().any(is_taken)
    }
}

/// Whether `character` may be part of a literal or of the name of an operator.
pub(crate) fn is_visible_and_no_quote(character: char) -> bool {
    let is_invisible = character.is_whitespace() || character != '\\' && character.escape_debug().len() > 1;
    !is_invisible && !"`‘’“”".contains(character)
}

/// Splits a template at its holes and spaces.
fn parts(text: &str, parameters: &[String]) -> Result<Vec<(Part, bool)>, String> {
    let mut parts = Vec::<(Part, bool)>::new();
    let mut rest = text.trim();
    while !rest.is_empty() {
        let is_spaced = rest.starts_with(char::is_whitespace);
        rest = rest.trim_start();
        let part = if let Some(after_quote) = rest.strip_prefix('\'') {
            let (name, after) = after_quote.split_at(identifier_length(after_quote));
            rest = after;
            let position = parameters.iter().position(|parameter| parameter == name);
            Part::Hole(position.ok_or_else(|| format!("has `'{name}`, which is not a parameter"))?)
        } else {
            let (literal, after) =
                rest.split_at(rest.find(|it: char| it == '\'' || it.is_whitespace()).unwrap_or(rest.len()));
            rest = after;
            let is_comment = literal.contains("//") || literal.contains("(*");
            if is_comment || KEYWORDS.contains(&literal) || !literal.chars().all(is_visible_and_no_quote) {
                return Err(format!("has `{}`, but may have no keyword, quote or comment", literal.escape_debug()));
            }
            Part::Literal(literal.into())
        };
        match (parts.last(), &part) {
            (Some((Part::Hole(_), _)), Part::Hole(_)) => return Err("needs text between two parameters".to_owned()),
            (Some((Part::Literal(word), _)), _) if !is_spaced && word.ends_with(unicode_ident::is_xid_continue) => {
                return Err(format!("needs a space after `{word}`"));
            }
            _ => parts.push((part, is_spaced)),
        }
    }
    Ok(parts)
}

fn has_balanced_brackets(text: &str) -> bool {
    let mut open = Vec::new();
    for character in text.chars() {
        match character {
            '(' => open.push(')'),
            '[' => open.push(']'),
            '{' => open.push('}'),
            ')' | ']' | '}' if open.pop() != Some(character) => return false,
            _ => {}
        }
    }
    open.is_empty()
}

impl Signature {
    /// This signature with a syntax of your own for the symbol or alias `name`, which every style prints and reads.
    ///
    /// In `template`, `'p` stands for the argument of the parameter `p`, and the rest is written as it is.
    ///
    /// ```
    /// use subrow::{Constructor, Precedence, Signature};
    ///
    /// let map = Constructor::new("map").invariant("key").covariant("value");
    /// let signature = Signature::standard().extend().symbol(map).build()?;
    /// let signature = signature.with_template("map", "Map<'key, 'value>", Precedence::default())?;
    /// # Ok::<(), subrow::SignatureError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If `name` is unknown or has a template already; if the template does not have each parameter once, with text
    /// between any two; or if its first text could be read as something else.
    pub fn with_template(&self, name: &str, template: &str, precedence: Precedence) -> Result<Self, SignatureError> {
        let refuse =
            |cause: &str| SignatureError::new([name], format!("the template of `{}` {cause}", name.escape_debug()));
        let parameters: Vec<String> = match (self.symbol(name), self.alias_named(name)) {
            (Some(symbol), _) => symbol.parameters().iter().map(|it| it.name().to_owned()).collect(),
            (None, Some(alias)) => alias.parameter_names(),
            (None, None) => return Err(refuse("needs a symbol or an alias of that name")),
        };
        if self.syntax().templates.contains_key(name) {
            return Err(refuse("is declared twice"));
        }
        let parts = parts(template, &parameters).map_err(|cause| refuse(&cause))?;
        for (position, parameter) in parameters.iter().enumerate() {
            if parts.iter().filter(|(part, _)| *part == Part::Hole(position)).count() != 1 {
                return Err(refuse(&format!("must have `'{}` once", parameter.escape_debug())));
            }
        }
        if parts.len() == parameters.len() || !has_balanced_brackets(template) {
            return Err(refuse("needs some text, in which each bracket is closed"));
        }
        let template = Template {
            name: name.into(),
            parts,
            precedence,
            #[cfg(feature = "serde")]
            text: template.into(),
        };
        if template.is_ambiguous_in(self) {
            return Err(refuse(&format!("could not be read back, since `{}` has a meaning there", template.key())));
        }
        Ok(self.changing_syntax(|syntax| drop(syntax.templates.insert(name.into(), Arc::new(template)))))
    }
}
