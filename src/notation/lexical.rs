//! Comments and quoted text, which a scheme and the file around it spell alike.

use std::borrow::Cow;

/// How many bytes after a `(*` belong to its comment, or `None` if it is never closed.
pub(crate) fn comment_length(rest: &str) -> Option<usize> {
    let mut depth = 1_usize;
    let mut offset = 0;
    while depth > 0 {
        (depth, offset) = match rest.as_bytes().get(offset..offset + 2)? {
            b"(*" => (depth + 1, offset + 2),
            b"*)" => (depth - 1, offset + 2),
            _ => (depth, offset + 1),
        };
    }
    Some(offset)
}

/// What the text between two quotes spells, or `None` if it has a bad escape.
pub(crate) fn unquote(quoted: &str) -> Option<Cow<'_, str>> {
    let mut inside = quoted.chars();
    inside.next();
    inside.next_back();
    let text = inside.as_str();
    if !text.contains('\\') {
        return Some(text.into());
    }
    let mut spelled = String::new();
    let mut rest = text.chars();
    while let Some(character) = rest.next() {
        spelled.push(match (character == '\\').then(|| rest.next()).flatten() {
            None => character,
            Some('n') => '\n',
            Some('r') => '\r',
            Some('t') => '\t',
            Some('0') => '\0',
            Some('”' | '“') => '"',
            Some('’' | '‘') => '\'',
            Some(itself @ ('\\' | '"' | '\'')) => itself,
            Some('u') => {
                let (digits, after) = rest.as_str().strip_prefix('{')?.split_once('}')?;
                rest = after.chars();
                char::from_u32(u32::from_str_radix(digits, 16).ok()?)?
            }
            Some(_) => return None,
        });
    }
    Some(spelled.into())
}
