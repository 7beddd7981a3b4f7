//! Elision: the first members of each group, as far as there is room, and `…` for the rest.

use std::ops::Range;

use super::pieces::{Piece, Sink};
use crate::scheme::Tree;
use crate::stack::deeper;

const ELLIPSIS: Piece<'static> = Piece::Sign("…");

/// However many members a group has, each may take this fraction of its room. So a few are shown with their types.
const FEWEST_SHARES: usize = 3;

/// A member that is cut to fewer characters than this would say nothing.
const SHORTEST_CUT: usize = 24;

impl Tree {
    /// The same scheme, to be written in at most `characters`, or one, with `…` for what is left out.
    ///
    /// Such a text is for people: it does not read back. The terms and constraints of the tree are all still there.
    ///
    /// ```
    /// let tree = subrow::Signature::standard().parse("{a: Pre int; b: Pre bool; c: Pre string}")?;
    /// assert_eq!(tree.elided(20).to_string(), "{a: Pre int; …}");
    /// # Ok::<(), subrow::ParseError>(())
    /// ```
    #[must_use]
    pub fn elided(mut self, characters: usize) -> Self {
        self.presentation.room = Some(characters);
        self
    }
}

/// Gives `sink` as many of `pieces`, which are one group, as fill `room` characters.
pub(super) fn elide<'t>(pieces: &[Piece<'t>], room: usize, sink: &mut impl Sink<'t>) {
    let mut offsets = vec![0];
    let mut ends: Vec<usize> = (1..=pieces.len()).collect();
    let mut open = Vec::new();
    for (position, piece) in pieces.iter().enumerate() {
        offsets.push(offsets[position] + piece.length());
        match piece {
            Piece::Group | Piece::Indent => open.push(position),
            Piece::Close => ends[open.pop().unwrap_or(position)] = position + 1,
            _ => {}
        }
    }
    Elision { pieces, offsets, ends, sink }.group(0..pieces.len(), room);
}

struct Elision<'a, 't, S> {
    pieces: &'a [Piece<'t>],
    /// The characters before each piece.
    offsets: Vec<usize>,
    /// The position after each piece, or after the group that it starts.
    ends: Vec<usize>,
    sink: &'a mut S,
}

impl<'t, S: Sink<'t>> Elision<'_, 't, S> {
    fn length(&self, range: &Range<usize>) -> usize {
        self.offsets[range.end] - self.offsets[range.start]
    }

    /// The pieces and whole groups that `range` consists of.
    fn parts(&self, range: Range<usize>) -> Vec<Range<usize>> {
        let at = |start: usize| (start < range.end).then(|| start..self.ends[start]);
        std::iter::successors(at(range.start), |part| at(part.end)).collect()
    }

    /// The characters of a part with all left out that can be.
    fn least(&self, part: &Range<usize>) -> usize {
        if part.len() > 1 { self.length(part).min(1) } else { self.length(part) }
    }

    /// Writes a piece or a group in `room` characters, and returns how many it took.
    fn group(&mut self, group: Range<usize>, room: usize) -> usize {
        if self.length(&group) <= room {
            self.pieces[group.clone()].iter().for_each(|&piece| self.sink.put(piece));
            return self.length(&group);
        }
        self.sink.put(self.pieces[group.start]);
        let parts = self.parts(group.start + 1..group.end - 1);
        let members: Vec<_> = parts.split_inclusive(|part| matches!(self.pieces[part.start], Piece::Line)).collect();
        let mut used = 0;
        for (position, member) in members.iter().enumerate() {
            let later = self.length(&(member[member.len() - 1].end..group.end));
            let left = room.saturating_sub(used + later.min(1));
            let least: usize = member.iter().map(|part| self.least(part)).sum();
            let fair = (left / (members.len() - position)).max(room / FEWEST_SHARES).max(SHORTEST_CUT);
            let share = fair.max(room.saturating_sub(used + later)).max(least).min(left);
            let whole: usize = member.iter().map(|part| self.length(part)).sum();
            if least > left || position > 0 && share < whole.min(SHORTEST_CUT) {
                self.sink.put(ELLIPSIS);
                used += 1;
                break;
            }
            used += self.member(member, share - least);
        }
        self.sink.put(Piece::Close);
        used
    }

    /// Writes each part of a member, with `spare` characters beyond the least for all its groups.
    fn member(&mut self, parts: &[Range<usize>], mut spare: usize) -> usize {
        let mut wanted: usize = parts.iter().map(|part| self.length(part) - self.least(part)).sum();
        let mut used = 0;
        for part in parts {
            let least = self.least(part);
            wanted -= self.length(part) - least;
            let share = spare.saturating_sub(wanted).max(spare / 2);
            let taken = deeper(|| self.group(part.clone(), least + share));
            spare -= taken.saturating_sub(least).min(spare);
            used += taken;
        }
        used
    }
}
