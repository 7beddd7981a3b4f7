//! The few random choices that the generators make, all drawn from a quickcheck [`Gen`].

use quickcheck::{Arbitrary, Gen};

pub(super) trait Dice {
    /// A number less than `bound`, which is not zero.
    fn below(&mut self, bound: usize) -> usize;

    fn chance(&mut self, percent: usize) -> bool {
        self.below(100) < percent
    }

    fn pick<T>(&mut self, choices: impl IntoIterator<Item = T>) -> Option<T> {
        let mut choices: Vec<T> = choices.into_iter().collect();
        (!choices.is_empty()).then(|| choices.swap_remove(self.below(choices.len())))
    }

    fn one_of<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    fn shuffle<T>(&mut self, items: &mut [T]) {
        (1..items.len()).for_each(|last| items.swap(last, self.below(last + 1)));
    }
}

impl Dice for Gen {
    fn below(&mut self, bound: usize) -> usize {
        // Arbitrary integers favour their extremes, and `choose` is uniform.
        match bound <= INDICES.len() {
            true => self.choose(&INDICES[..bound]).map_or(0, |&index| index.into()),
            false => usize::arbitrary(self) % bound,
        }
    }
}

const INDICES: [u8; 256] = {
    let mut indices = [0; 256];
    let mut index = 0;
    while index < indices.len() {
        indices[index] = index as u8;
        index += 1;
    }
    indices
};
