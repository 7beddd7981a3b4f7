//! Holds the library to `public-api.txt`, the list of its public items, and to the list of each release.
//! `SUBROW_BLESS=1` rewrites the first. Nothing rewrites the others.

mod listing;
mod macros;
mod modules;

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use modules::Library;

fn project_file(name: &str) -> std::path::PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(name)
}

/// Whether the feature `outer` of the manifest turns `inner` on, directly or not.
fn implies(manifest: &str, outer: &str, inner: &str) -> bool {
    let features = manifest.lines().skip_while(|line| *line != "[features]").skip(1);
    let mut features = features.take_while(|line| !line.starts_with('['));
    let enabled = features.find_map(|line| line.strip_prefix(outer)?.strip_prefix(" = ")).unwrap_or_default();
    enabled.split('"').skip(1).step_by(2).any(|next| next == inner || implies(manifest, next, inner))
}

fn list_of(files: &[(&str, &str)]) -> String {
    let library = Library::read(&|name| files.iter().find(|(own, _)| *own == name).map(|(_, text)| text.to_string()));
    listing::list(&library, &|_, _| false)
}

fn public_items() -> String {
    let manifest = fs::read_to_string(project_file("Cargo.toml")).unwrap();
    let library = Library::read(&|name| fs::read_to_string(project_file("src").join(name)).ok());
    listing::list(&library, &|outer, inner| implies(&manifest, outer, inner))
}

#[test]
fn no_released_item_is_gone() {
    let found = public_items();
    let found: BTreeSet<&str> = found.lines().collect();
    let released = include_str!("../fixtures/public-api-0.1.0.txt");
    let gone: Vec<&str> = released.lines().filter(|line| !found.contains(line)).collect();
    assert!(gone.is_empty(), "these items of release 0.1.0 are gone or changed:\n{}", gone.join("\n"));
}

#[test]
fn the_public_items_are_those_of_the_list() {
    let found = public_items();
    let file = project_file("public-api.txt");
    if std::env::var("SUBROW_BLESS").is_ok_and(|value| value == "1") {
        fs::write(&file, &found).unwrap();
    }
    let committed = fs::read_to_string(&file).unwrap();
    let [old, new] = [&committed, &found].map(|list| list.lines().collect::<BTreeSet<_>>());
    let removed = old.difference(&new).map(|line| format!("- {line}\n"));
    let changes: String = removed.chain(new.difference(&old).map(|line| format!("+ {line}\n"))).collect();
    assert!(
        committed.lines().eq(found.lines()),
        "the public items differ from public-api.txt; if that is meant, run this test with SUBROW_BLESS=1\n{changes}"
    );
}

#[test]
fn the_list_does_not_tell_where_code_is() {
    let together = "
        #[derive(Clone)] #[non_exhaustive] pub struct Pair { pub left: u8, right: Hidden }
        struct Hidden;
        impl Hidden { pub fn unseen() {} }
        impl Pair { pub fn swap(mut self, other: &Pair) -> std::fmt::Result {} pub(crate) fn inner() {} }
        #[cfg(feature = \"show\")] impl std::fmt::Debug for Pair {}
        #[cfg(test)] pub fn fixture() {}";
    let apart = [
        ("lib.rs", "mod pair; #[cfg(feature = \"show\")] mod show; pub use pair::Pair;"),
        ("pair/mod.rs", "mod data; mod swap; pub use data::Pair;"),
        ("pair/data.rs", "#[derive(Clone)] #[non_exhaustive] pub struct Pair { pub left: u8, right: u8 }"),
        (
            "pair/swap.rs",
            "use std::fmt; use super::*; impl Pair { pub fn swap(self, _: &crate::Pair) -> fmt::Result {} }",
        ),
        (
            "show.rs",
            "use {crate::Pair as P, std::fmt::Debug}; macro_rules! m { ($($t:ty),*) => {$(impl Debug for $t {})*} } m!(P);",
        ),
    ];
    let expected = "\
Pair  #[non_exhaustive]
Pair  derive Clone
Pair  impl std::fmt::Debug for Pair  [show]
Pair  struct with private fields
Pair.left  field: u8
Pair::swap  fn(self, &Pair) -> std::fmt::Result
";
    assert_eq!(list_of(&[("lib.rs", together)]), expected);
    assert_eq!(list_of(&apart), expected);
}

/// The list cannot show auto traits, which follow from private fields.
const _: () = {
    use subrow::{
        AnnotationError, Closed, Error, Limits, Scheme, Signature, SignatureError, Snapshot, Solver, Tree, Ty,
    };
    const fn crosses_threads<T: Send + Sync>() {}
    crosses_threads::<(Signature, Solver, Ty, Snapshot, Scheme, Closed, Tree, Limits)>();
    crosses_threads::<(Error, AnnotationError, SignatureError)>();
};
