//! The types of Nix, and the schemes of its built-in values.

use std::{collections::HashMap, sync::LazyLock};

use subrow::{Signature, SignatureError};

use super::program::Kind;

/// Each run-time tag, the constructor that it holds, its test, and its name in a message.
pub const TAGS: [(&str, Option<&str>, &str, &str); 9] = [
    ("null", None, "isNull", "null"),
    ("bool", None, "isBool", "a Boolean"),
    ("int", None, "isInt", "an integer"),
    ("float", None, "isFloat", "a float"),
    ("string", None, "isString", "a string"),
    ("path", None, "isPath", "a path"),
    ("list", Some("list"), "isList", "a list"),
    ("set", Some("{}"), "isAttrs", "a set"),
    ("function", Some("->"), "isFunction", "a function"),
];

pub fn signature() -> Result<Signature, SignatureError> {
    let tagged = TAGS.iter().try_fold(Signature::dynamic(), |it, &(tag, holds, ..)| it.with_tag(tag, holds))?;
    let update = "'o where Abs <= 'r ? 'l <= 'o and Pre <= 'r ? Pre 'a <= 'o and 'r <= Either 'a";
    tagged
        .with_alias("number", &[], "[int: Any; float: Any]")?
        .with_alias("text", &[], "[string: Any; path: Any; set: Pre {outPath: Pre top; Any}]")?
        .with_alias("ordered", &[], "[int: Any; float: Any; string: Any; path: Any; list: Any]")?
        .with_operator("//", &["l", "r"], update)
}

static SCHEMES: LazyLock<HashMap<&str, &str>> = LazyLock::new(|| {
    let lines = include_str!("builtins.txt").lines().filter_map(|line| line.split_once(" : "));
    lines.flat_map(|(names, scheme)| names.split(' ').map(move |name| (name, scheme))).collect()
});

/// `builtins.name`, or with `is_bare` the name on its own.
pub fn lookup(name: &str, is_bare: bool) -> Option<Kind> {
    let unstarred = if is_bare && name != "__curPos" { name.strip_prefix("__").unwrap_or_default() } else { name };
    let found = SCHEMES.get_key_value(&*format!("{name}*")).or_else(|| SCHEMES.get_key_value(unstarred));
    let found = found.map(|(name, scheme)| Kind::Builtin(name.trim_end_matches('*'), scheme));
    found.or((name == "builtins").then_some(Kind::Builtins))
}
