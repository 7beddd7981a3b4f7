//! Declaring an alias or an operator: its body is read once, and kept in the signature.

use std::sync::Arc;

use crate::scheme::Tree;
use crate::scheme::polarities::polarities;
use crate::signature::syntax::Operator;
use crate::signature::template::is_visible_and_no_quote;
use crate::signature::terms::{Alias, TermData, TermId, VarId, VarName};
use crate::signature::{KEYWORDS, Signature, SignatureError, is_identifier, is_name};

/// Signs of the grammar, which no operator may be called.
const SIGNS: [&str; 17] = ["->", "→", "*", "×", "<=", "≤", "|", "∨", "&", "∧", "?", "!", "=", ">", ">=", "-", "+"];

/// Finding an operator in a scheme searches for each of its constraints in turn.
const MOST_CONSTRAINTS: usize = 64;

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
        if !is_name(name) || KEYWORDS.contains(&name) {
            return Err(refuse("needs a name that is an identifier and not a keyword"));
        } else if self.has_name(name) {
            return Err(refuse("has the name of a symbol or of another alias"));
        }
        let tree = self.parse(body).map_err(|error| refuse(&format!("has a bad body: {error}")))?;
        if !tree.constraints.is_empty() || !tree.predicates.is_empty() || has_join_or_meet(&tree) {
            return Err(refuse("must be a type without `where`, `|` or `&`"));
        }
        let alias = alias(name, parameters, body, tree).map_err(|cause| refuse(&cause))?;
        let mut bound: Vec<VarId> = alias.terms.data.values().iter().filter_map(named).collect();
        bound.extend(&alias.parameters);
        for (var, data) in alias.terms.vars.iter() {
            let cause = match bound.iter().filter(|&&other| other == var).count() {
                0 => "which is not a parameter",
                1 => continue,
                _ => "which `as` binds twice",
            };
            return Err(refuse(&format!("uses `{}`, {cause}", data.name)));
        }
        Ok(self.adding_alias(alias))
    }

    /// This signature with one more operator: a name for a group of constraints, which the plain notation prints in
    /// their place.
    ///
    /// `body` is the variable for the result, `where`, and the constraints. Its other variables are fresh at each use.
    /// An operator whose name is made of signs stands between its two operands. One whose name is an identifier is
    /// written like an alias.
    ///
    /// ```
    /// let body = "'o where 'r <= Either 'a and Abs <= 'r ? 'l <= 'o and Pre <= 'r ? Pre 'a <= 'o";
    /// let signature = subrow::Signature::standard().with_operator("//", &["l", "r"], body)?;
    /// # Ok::<(), subrow::SignatureError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the name is taken or has a meaning in the grammar; if the body lacks a parameter or a conditional, or has
    /// `|`, `&` or `as`; or if its type is not a variable that the constraints bound only from below.
    pub fn with_operator(&self, name: &str, parameters: &[&str], body: &str) -> Result<Self, SignatureError> {
        let refuse = |cause: &str| SignatureError::new([name], format!("operator `{}` {cause}", name.escape_debug()));
        let is_sign =
            |it: char| is_visible_and_no_quote(it) && !unicode_ident::is_xid_continue(it) && !"()[]{},;:.".contains(it);
        let is_infix = !name.is_empty() && name.chars().all(is_sign);
        if !is_infix && !is_identifier(name) || KEYWORDS.contains(&name) || SIGNS.contains(&name) {
            return Err(refuse(
                "needs a name that is an identifier or made of signs, and that the grammar does not use",
            ));
        } else if self.has_name(name) || self.syntax().templates.values().any(|template| template.key() == name) {
            return Err(refuse("has the name of a symbol, an alias or another operator, or starts a template"));
        } else if is_infix && parameters.len() != 2 {
            return Err(refuse("stands between its operands, so it needs two parameters"));
        }
        let tree = self.parse(body).map_err(|error| refuse(&format!("has a bad body: {error}")))?;
        if has_join_or_meet(&tree) || tree.terms.data.values().iter().any(|data| named(data).is_some()) {
            return Err(refuse("must have a body without `|`, `&` or `as`"));
        } else if !tree.predicates.is_empty() {
            return Err(refuse("must have a body without predicates"));
        } else if tree.constraints.iter().all(|it| it.guard.is_none()) || tree.constraints.len() > MOST_CONSTRAINTS {
            return Err(refuse(&format!("needs a conditional, and at most {MOST_CONSTRAINTS} constraints")));
        }
        let root = tree.roots[0].0;
        let result = tree.terms.data[root];
        let polarities = polarities(&tree);
        let is_use = |&term: &TermId| tree.terms.data[term] == result && term != root;
        let uses: Vec<TermId> = tree.terms.data.ids().filter(is_use).collect();
        let is_bounded_below = !uses.is_empty() && uses.iter().all(|&term| !polarities[term].positive);
        let constraints = tree.constraints.clone();
        let alias = alias(name, parameters, body, tree).map_err(|cause| refuse(&cause))?;
        if !is_bounded_below || !matches!(result, TermData::Var(var) if !alias.parameters.contains(&var)) {
            return Err(refuse("must start with a variable that is no parameter, and bound it only from below"));
        }
        let operator = Arc::new(Operator { alias, constraints });
        Ok(self.changing_syntax(|syntax| drop(syntax.operators.insert(name.into(), operator))))
    }
}

fn has_join_or_meet(tree: &Tree) -> bool {
    tree.terms.data.values().iter().any(|data| matches!(data, TermData::Join(_) | TermData::Meet(_)))
}

/// The variable that a term names with `as`.
fn named(data: &TermData) -> Option<VarId> {
    if let TermData::Named(_, var) = data { Some(*var) } else { None }
}

/// The alias whose body is `tree`, which was read from `text`; or the cause of its refusal.
#[cfg_attr(not(feature = "serde"), expect(unused_variables))]
fn alias(name: &str, parameters: &[&str], text: &str, tree: Tree) -> Result<Alias, String> {
    let terms = tree.terms;
    if terms.data.len() > LARGEST_BODY {
        return Err(format!("expands to more than {LARGEST_BODY} terms"));
    }
    let bound: Vec<VarId> = terms.data.values().iter().filter_map(named).collect();
    let mut vars = Vec::new();
    for parameter in parameters.iter().map(|parameter| parameter.trim_start_matches('\'')) {
        let is_it = |var: &VarId| matches!(&terms.vars[*var].name, VarName::Written(own) if **own == *parameter);
        let unfit = || format!("must use `'{}` as a parameter, and list it once", parameter.escape_debug());
        let var = terms.vars.ids().find(is_it).filter(|var| !bound.contains(var) && !vars.contains(var));
        vars.push(var.ok_or_else(unfit)?);
    }
    Ok(Alias {
        name: name.into(),
        parameters: vars,
        terms,
        body: tree.roots[0].0,
        #[cfg(feature = "serde")]
        text: text.into(),
    })
}
