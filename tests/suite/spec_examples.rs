//! The examples of `spec/`: each scheme before a step, and after it.

use subrow::{Limits, Scheme, Signature, Span, Widening};

/// The schemes on each pair of lines that start with `first` and `second`.
fn examples(page: &str, first: &str, second: &str) -> Vec<[Scheme<Span>; 2]> {
    let scheme = |text: &str| Signature::standard().parse(text).unwrap().simplify().unwrap();
    let lines: Vec<&str> = page.lines().collect();
    let pairs = lines.windows(2).filter_map(|pair| Some([pair[0].strip_prefix(first)?, pair[1].strip_prefix(second)?]));
    let examples: Vec<_> = pairs.map(|pair| pair.map(scheme)).collect();
    assert!(!examples.is_empty());
    examples
}

#[test]
fn each_step_keeps_the_normal_form() {
    let pages = [
        include_str!("../../spec/closure.md"),
        include_str!("../../spec/simplification.md"),
        include_str!("../../spec/conditionals.md"),
    ];
    for [before, after] in pages.into_iter().flat_map(|page| examples(page, "before  ", "after  ")) {
        assert_eq!(before, after);
    }
}

#[test]
fn widening_gives_what_the_page_says() {
    for [exact, widened] in examples(include_str!("../../spec/widening.md"), "exact  ", "widened  ") {
        assert_eq!(exact.widen(Widening::Always, &Limits::new()), Ok(widened));
    }
}
