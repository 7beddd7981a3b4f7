//! Declaring an alias: its body is read once, and kept in the signature.

use crate::signature::terms::{Alias, TermData, VarId, VarName};
use crate::signature::{KEYWORDS, Signature, SignatureError, is_identifier};

/// Each use copies the body, and one alias may double another.
const LARGEST_BODY: usize = 10_000;

impl Signature {
    /// This signature with one more alias, which is read and printed in place of `body`.
    ///
    /// ```
    /// let signature = subrow::Signature::standard()
    ///     .with_alias("point", &[], "{x: Pre int; y: Pre int}")?
    ///     .with_alias("stream", &["a"], "'a * (unit -> 's) as 's")?;
    /// assert!(signature.parse("point stream").is_ok());
    /// # Ok::<(), subrow::SignatureError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the name is taken, or the body is not a type without `where`, `|` or `&` that uses each parameter and no
    /// other variable, besides those that `as` binds.
    pub fn with_alias(&self, name: &str, parameters: &[&str], body: &str) -> Result<Self, SignatureError> {
        let refuse = |cause: &str| SignatureError::new([name], format!("alias `{}` {cause}", name.escape_debug()));
        if !is_identifier(name) || KEYWORDS.contains(&name) {
            return Err(refuse("needs a name that is an identifier and not a keyword"));
        } else if self.symbol(name).is_some() || self.alias_named(name).is_some() {
            return Err(refuse("has the name of a symbol or of another alias"));
        }
        let tree = self.parse(body).map_err(|error| refuse(&format!("has a bad body: {error}")))?;
        let terms = tree.terms;
        let is_lattice = |data: &TermData| matches!(data, TermData::Join(_) | TermData::Meet(_));
        if !tree.constraints.is_empty() || terms.data.values().iter().any(is_lattice) {
            return Err(refuse("must be a type without `where`, `|` or `&`"));
        } else if terms.data.len() > LARGEST_BODY {
            return Err(refuse(&format!("expands to more than {LARGEST_BODY} terms")));
        }
        let named = |data: &TermData| if let TermData::Named(_, var) = data { Some(*var) } else { None };
        let mut bound: Vec<VarId> = terms.data.values().iter().filter_map(named).collect();
        let mut vars = Vec::new();
        for parameter in parameters.iter().map(|parameter| parameter.trim_start_matches('\'')) {
            let is_it = |var: &VarId| matches!(&terms.vars[*var].name, VarName::Written(own) if **own == *parameter);
            let unfit =
                || refuse(&format!("must use `'{}` as a parameter, and list it once", parameter.escape_debug()));
            let var = terms.vars.ids().find(is_it).filter(|var| !bound.contains(var)).ok_or_else(unfit)?;
            vars.push(var);
            bound.push(var);
        }
        for var in terms.vars.ids() {
            let cause = match bound.iter().filter(|&&other| other == var).count() {
                0 => "which is not a parameter",
                1 => continue,
                _ => "which `as` binds twice",
            };
            return Err(refuse(&format!("uses `{}`, {cause}", terms.vars[var].name)));
        }
        Ok(self.adding_alias(Alias {
            name: name.into(),
            parameters: vars,
            terms,
            body: tree.roots[0].0,

            #[cfg(feature = "serde")]
            text: body.into(),
        }))
    }
}
