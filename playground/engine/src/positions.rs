//! Converts the library's places, in bytes or characters, to the editor's, in units of UTF-16.

use serde::Serialize;
use subrow::lang::Source;

/// A part of the editor's text.
#[derive(Clone, Copy, Serialize)]
pub struct Range {
    pub from: usize,
    pub to: usize,
}

impl Range {
    pub fn holds(self, unit: usize) -> bool {
        (self.from..self.to).contains(&unit)
    }

    /// The line and the column count from 1.
    pub fn rest_of_line(text: &str, line: usize, column: usize) -> Option<Self> {
        let mut lines = text.split('\n');
        let start: usize = lines.by_ref().take(line.checked_sub(1)?).map(|it| it.encode_utf16().count() + 1).sum();
        let line = lines.next()?;
        let before: usize = line.chars().take(column.checked_sub(1)?).map(char::len_utf16).sum();
        Some(Self { from: start + before, to: start + line.encode_utf16().count() })
    }
}

/// One position, counted in the three ways.
#[derive(Clone, Copy)]
struct Position {
    bytes: usize,
    characters: usize,
    units: usize,
}

pub struct Positions<'s> {
    pub source: &'s Source,
    /// The start of the text, and the position after each character that is not ASCII.
    checkpoints: Vec<Position>,
    /// The characters before each line.
    lines: Vec<usize>,
}

impl<'s> Positions<'s> {
    /// `typed` is the editor's text, which may start with byte-order marks that `source` has dropped.
    pub fn new(source: &'s Source, typed: &str) -> Self {
        let marks = typed.chars().take_while(|&character| character == '\u{FEFF}').count();
        let mut at = Position { bytes: 0, characters: 0, units: marks };
        let (mut checkpoints, mut lines) = (vec![at], vec![0]);
        for character in source.text().chars() {
            at.bytes += character.len_utf8();
            at.characters += 1;
            at.units += character.len_utf16();
            if character == '\n' {
                lines.push(at.characters);
            } else if !character.is_ascii() {
                checkpoints.push(at);
            }
        }
        Self { source, checkpoints, lines }
    }

    fn units(&self, offset: usize, count: impl Fn(&Position) -> usize) -> usize {
        let checkpoint = &self.checkpoints[self.checkpoints.partition_point(|it| count(it) <= offset) - 1];
        checkpoint.units + offset - count(checkpoint)
    }

    pub fn of_bytes(&self, bytes: std::ops::Range<usize>) -> Range {
        let [from, to] = [bytes.start, bytes.end].map(|offset| self.units(offset, |it| it.bytes));
        Range { from, to }
    }

    /// The line and the column count from 1.
    pub fn of_characters(&self, line: usize, column: usize, length: usize) -> Range {
        let start = self.lines[line - 1] + column - 1;
        let [from, to] = [start, start + length].map(|offset| self.units(offset, |it| it.characters));
        Range { from, to }
    }
}
