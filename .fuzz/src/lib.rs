//! What every target does with a scheme that it gets hold of.

use subrow::{Charset, Error, Limits, Scheme, Signature, Style, Tree};

/// Small enough that an exponential input ends quickly.
pub fn limits() -> Limits {
    Limits::new().with_work(20_000, 20)
}

/// Each format can be written, and the text reads back and is satisfiable.
pub fn check_tree(tree: &Tree) {
    let mut text = String::new();
    tree.write_text(&mut text, 40, Charset::Unicode);
    assert!(!tree.to_latex().is_empty() && !tree.to_dot("").is_empty());
    if tree.roots().len() > 1 || tree.roots().any(|(_, polarity)| polarity == subrow::Polarity::Negative) {
        return;
    }
    let read = tree.signature().parse(&text).unwrap_or_else(|error| panic!("{text}: {error}"));
    if let Err(Error::Clash(clash)) = read.close(&limits()) {
        panic!("{text}: {clash}");
    }
}

/// Both styles read back, and so does the stored form.
pub fn check_scheme<O>(scheme: &Scheme<O>) {
    check_tree(&scheme.tree(Style::Constraints));
    check_tree(&scheme.tree(Style::Algebraic));
    let stored = serde_json::to_string(&scheme.without_origins::<()>()).unwrap();
    if let Err(error) = serde_json::from_str::<Scheme>(&stored) {
        panic!("{stored}: {error}");
    }
}

/// Takes `text` through every pass, as far as it goes.
pub fn check_text(signature: &Signature, text: &str) -> Option<()> {
    let closed = signature.parse_with(text, &limits()).ok()?.close(&limits()).ok()?;
    check_tree(&closed.tree());
    let collected = closed.collect().ok()?;
    check_tree(&collected.tree());
    check_tree(&collected.canonize().ok()?.minimize().tree());
    check_scheme(&collected.simplify().ok()?);
    Some(())
}
