//! Turns a file, as an editor saved it, into text.
//!
//! The result is what the same file would hold in UTF-8, with no byte-order mark and with `\n` between lines.

use super::{Code, Diagnostic};

/// The characters that Windows-1252 has for the bytes from 0x80, where Latin-1 has controls.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8D}Ž\u{8F}\u{90}‘’“”•–—˜™š›œ\u{9D}žŸ";

/// The text, and whether its encoding had to be guessed.
pub(super) fn decode(bytes: Vec<u8>) -> Result<(String, bool), Diagnostic> {
    let mut guessed = false;
    // Without a mark, the zero bytes of the first character tell: a program starts with an ASCII one.
    let mut text = match bytes[..] {
        [0xFF, 0xFE, 0, 0, ..] | [1..=0x7F, 0, 0, 0, ..] => utf32(&bytes, u32::from_le_bytes)?,
        [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, 1..=0x7F, ..] => utf32(&bytes, u32::from_be_bytes)?,
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => utf16(&bytes, u16::from_le_bytes)?,
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, ..] => utf16(&bytes, u16::from_be_bytes)?,
        _ => String::from_utf8(bytes).unwrap_or_else(|error| {
            guessed = true;
            mixed(error.as_bytes())
        }),
    };
    text.drain(..text.len() - text.trim_start_matches('\u{FEFF}').len());
    // DOS ends a file with control-Z.
    text.truncate(text.trim_end_matches('\u{1A}').len());
    Ok((if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }, guessed))
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, Diagnostic> {
    let (units, rest) = bytes.as_chunks();
    collect("UTF-16", char::decode_utf16(units.iter().copied().map(unit)).map(Result::ok), rest)
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String, Diagnostic> {
    let (units, rest) = bytes.as_chunks();
    collect("UTF-32", units.iter().copied().map(unit).map(char::from_u32), rest)
}

fn collect(encoding: &str, characters: impl Iterator<Item = Option<char>>, rest: &[u8]) -> Result<String, Diagnostic> {
    let mut text = String::new();
    for character in characters.chain(rest.first().map(|_| None)) {
        let Some(character) = character else {
            let line = text.matches('\n').count() + 1;
            let message = format!("the input starts as {encoding}, but line {line} is not valid {encoding}");
            return Err(Diagnostic::new(Code::Encoding, message).with_note("save the file as UTF-8"));
        };
        text.push(character);
    }
    Ok(text)
}

/// Reads what is valid as UTF-8, and the other bytes as Windows-1252.
fn mixed(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        let special = |byte: u8| WINDOWS_1252.chars().nth(usize::from(byte.checked_sub(0x80)?));
        text.extend(chunk.invalid().iter().map(|&byte| special(byte).unwrap_or(byte.into())));
    }
    text
}
