//! The label that a misspelt one was probably meant to be.

use std::cmp::Reverse;

use crate::Label;

/// Longer labels are not compared, since the distance takes quadratic time.
const LONGEST: usize = 64;

/// The label that the fewest edits turn `wrong` into, if those change about a third of it at most. Of several, it is
/// the one that starts most like it.
pub(super) fn nearest<'l>(wrong: &Label, labels: &[&'l Label]) -> Option<&'l Label> {
    let wrong = wrong.as_str().to_lowercase();
    let length = wrong.chars().count();
    let most = (length + 1) / 3;
    let distance = |label: &Label| strsim::osa_distance(&wrong, &label.as_str().to_lowercase());
    let comparable = |label: &&Label| length <= LONGEST && label.as_str().chars().count().abs_diff(length) <= most;
    let near = labels.iter().copied().filter(comparable).map(|label| (distance(label), label));
    let common =
        |label: &Label| label.as_str().to_lowercase().chars().zip(wrong.chars()).take_while(|(a, b)| a == b).count();
    near.filter(|&(distance, _)| distance <= most)
        .min_by_key(|&(distance, label)| (distance, Reverse(common(label))))
        .map(|(_, label)| label)
}
