//! Runs the command on every file of `spec/cases/`, and holds each item to its mark.
//!
//! A file is read over the signature in the `.toml` file of its name, if there is one. A first line such as
//! `(* Run with --all-errors. *)` gives an option.
//! `SUBROW_CASES` may name other files to run in their place, separated as in `PATH`.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::all_errors::text_at;
use crate::command::{Ran, subrow};

#[derive(Debug)]
enum Mark {
    Accepted,
    Rejected,
    /// One error for each text, with a span that has it.
    RejectedAt(Vec<String>),
    Exactly(String),
    Meaning(String),
    AtMost(usize),
    /// Words such as `+src`, `-remy` and `~flags`.
    Systems(Vec<String>),
}

struct CaseFile {
    path: PathBuf,
    text: String,
    /// The first name of each item, and its mark.
    items: Vec<(String, Mark)>,
}

impl CaseFile {
    fn read(path: PathBuf) -> Self {
        let text = std::fs::read_to_string(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
        let (mut items, mut offset) = (Vec::<(String, Mark)>::new(), 0);
        for line in text.split_inclusive('\n') {
            if line.starts_with("let ") || line.starts_with("val ") {
                let name = line.split([' ', ':', '=', '\n']).skip(1).find(|&word| word != "rec").unwrap();
                items.push((name.to_owned(), Mark::Accepted));
            } else if line.starts_with("(*@") {
                let texts = line.split("(*@").skip(1).map(|mark| mark.split("*)").next().unwrap().trim().to_owned());
                items.last_mut().unwrap().1 = Mark::RejectedAt(texts.collect());
            } else if let Some(sign @ ("(*!" | "(*=" | "(*:" | "(*<" | "(*?")) = line.get(..3) {
                let body = text[offset + 3..].split("*)").next().unwrap().trim();
                items.last_mut().unwrap().1 = match sign {
                    "(*!" => Mark::Rejected,
                    "(*=" => Mark::Exactly(body.to_owned()),
                    "(*:" => Mark::Meaning(body.to_owned()),
                    "(*<" => Mark::AtMost(body.parse().unwrap()),
                    _ => Mark::Systems(body.split_whitespace().map(str::to_owned).collect()),
                };
            }
            offset += line.len();
        }
        assert!(!items.is_empty(), "{} has no item", path.display());
        Self { path, text, items }
    }

    fn all() -> Vec<Self> {
        let mut paths: Vec<PathBuf> = match std::env::var_os("SUBROW_CASES") {
            Some(paths) => std::env::split_paths(&paths).collect(),
            None => {
                let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("spec/cases").read_dir().unwrap();
                let is_case = |path: &PathBuf| path.extension().is_some_and(|end| end == "ml" || end == "sub");
                folder.map(|entry| entry.unwrap().path()).filter(is_case).collect()
            }
        };
        paths.sort();
        paths.into_iter().map(Self::read).collect()
    }

    fn run(&self, options: &[&str]) -> Ran {
        let subcommand = if self.path.extension().is_some_and(|end| end == "sub") { "simplify" } else { "infer" };
        let own = self.text.strip_prefix("(* Run with ").and_then(|rest| Some(rest.split_once(". *)")?.0));
        self.call(&[&[subcommand, self.path.to_str().unwrap()], own.as_slice(), options].concat(), "")
    }

    /// Runs the command over this file's signature.
    fn call(&self, arguments: &[&str], input: &str) -> Ran {
        let signature = self.path.with_extension("toml");
        let option = signature.exists().then(|| ["--signature", signature.to_str().unwrap()]);
        subrow(&[arguments, option.as_ref().map_or(&[], |option| option)].concat(), input)
    }

    /// The exit statuses of `subsumes`, one way and the other.
    fn compare(&self, left: &str, right: &str) -> [i32; 2] {
        [[left, right], [right, left]].map(|[a, b]| if a == b { 0 } else { self.call(&["subsumes", a, b], "").status })
    }

    /// The command's answer for each item.
    fn answers(&self, options: &[&str]) -> Vec<Value> {
        let mut lines = self.run(&[&["--format", "json"], options].concat()).json().into_iter();
        let answer = |(name, _): &(String, Mark)| {
            lines
                .find(|line| line["name"] == **name)
                .unwrap_or_else(|| panic!("{}: no line for {name}", self.path.display()))
        };
        self.items.iter().map(answer).collect()
    }

    fn fault(&self, name: &str, fault: &str) -> String {
        format!("{} {name}: {fault}", self.path.file_name().unwrap().display())
    }
}

/// The size of a written scheme, counted on its text so as not to trust the library.
fn size(scheme: &str) -> usize {
    let spaced = scheme.replace("::", " KIND_").replace("KIND_ ", "KIND_");
    let words = spaced.split(|c: char| c.is_whitespace() || "(){}[];,+".contains(c)).filter(|word| !word.is_empty());
    let mut variables = HashSet::new();
    let counted = words.map(|word| word.strip_prefix('-').unwrap_or(word)).filter(|&word| match word {
        "" | "Pre" | "Abs" | "Either" | "Any" | "Bot" | "all" | "as" | "<=" | "?" => false,
        _ if word.starts_with('\'') => variables.insert(word),
        // Each constraint follows a `where` or an `and`.
        _ => !word.starts_with("KIND_"),
    });
    counted.count()
}

fn without_spaces(text: &str) -> String {
    text.split_whitespace().collect()
}

fn assert_none(faults: &[String]) {
    assert!(faults.is_empty(), "{} faults:\n{}", faults.len(), faults.join("\n"));
}

#[test]
fn size_is_as_the_marks_define_it() {
    assert_eq!(size("{a: Pre 'a; Any} -> 'a"), 3);
    assert_eq!(size("'a -> 'a where 'a <= int"), 4);
    assert_eq!(size("('f :: V) * ('a | int) where Pre <= 'f ? 'a <= top"), 7);
}

#[test]
fn every_item_meets_its_mark() {
    let mut faults = Vec::new();
    for file in CaseFile::all() {
        let answers = file.answers(&[]).into_iter().zip(file.answers(&["--style", "algebraic"]));
        for ((name, mark), (answer, algebraic)) in file.items.iter().zip(answers) {
            let met = match (mark, answer["scheme"].as_str()) {
                (Mark::Systems(_), _) | (Mark::Accepted, Some(_)) => true,
                (Mark::Rejected, None) => answer["error"]["code"] != "limit",
                (Mark::RejectedAt(texts), None) => {
                    let errors = answer["errors"].as_array().map_or(&[][..], Vec::as_slice);
                    let shows = |(error, text): (&Value, &String)| {
                        error["spans"].as_array().unwrap().iter().any(|span| text_at(&file.text, span) == *text)
                    };
                    errors.len() == texts.len() && errors.iter().zip(texts).all(shows)
                }
                (Mark::Exactly(wanted), Some(scheme)) => without_spaces(scheme) == without_spaces(wanted),
                (Mark::Meaning(wanted), Some(scheme)) => {
                    size(scheme) <= size(wanted) && file.compare(scheme, wanted) == [0, 0]
                }
                (Mark::AtMost(most), _) => algebraic["scheme"].as_str().is_some_and(|scheme| size(scheme) <= *most),
                _ => false,
            };
            if !met {
                let answer = if let Mark::AtMost(_) = mark { algebraic } else { answer };
                let got = answer.get("scheme").unwrap_or(&answer["error"]["message"]);
                faults.push(file.fault(name, &format!("wanted {mark:?}, got {got}")));
            }
        }
    }
    assert_none(&faults);
}

#[test]
fn widening_large_schemes_changes_no_verdict() {
    for file in CaseFile::all() {
        let verdicts = |option| file.answers(&[option]).into_iter().map(|it| (it["name"].clone(), it["ok"].clone()));
        let [exact, large]: [Vec<_>; 2] = ["--widen=never", "--widen=large"].map(|it| verdicts(it).collect());
        assert_eq!(exact, large, "{}", file.path.display());
    }
}

#[test]
fn every_system_meets_its_marks() {
    let mut faults = Vec::new();
    for file in CaseFile::all().iter().filter(|file| file.items.iter().any(|item| matches!(item.1, Mark::Systems(_)))) {
        for system in ["src", "flags", "flags-in-src", "remy", "hense-smolka", "sizes", "flags-eq"] {
            for ((name, mark), answer) in file.items.iter().zip(file.answers(&["--system", system])) {
                let Mark::Systems(words) = mark else { continue };
                let verdict = match answer["error"]["code"].as_str() {
                    None => "+",
                    Some("unsupported") => "~",
                    Some(_) => "-",
                };
                let binds = |word: &&String| {
                    word[1..] == *system || system == "flags-in-src" && ["+flags", "-flags"].contains(&word.as_str())
                };
                if let Some(word) = words.iter().filter(binds).find(|word| !word.starts_with(verdict)) {
                    faults.push(file.fault(name, &format!("wanted {word}, got {verdict}{system}: {answer}")));
                }
            }
        }
    }
    assert_none(&faults);
}

/// What is printed is accepted again, and then simplifies to a scheme with the meaning of the item's own.
#[test]
fn every_output_reads_back() {
    let stages = ["close", "collect", "canonize", "minimize"].map(|stage| format!("--until={stage}"));
    let layouts = ["--style=constraints", "--style=algebraic", "--unicode", "--width=40"];
    let mut faults = Vec::new();
    for file in CaseFile::all() {
        let simplified: Vec<Value> =
            file.run(&["--format=json"]).json().into_iter().filter(|line| line["ok"] == true).collect();
        for option in stages.iter().map(String::as_str).chain(layouts) {
            let again = file.call(&["simplify", "-", "--format=json"], &file.run(&[option]).stdout).json();
            if again.len() != simplified.len() {
                faults.push(file.fault(
                    option,
                    &format!("{} items of {}, from {:?}", again.len(), simplified.len(), again.first()),
                ));
                continue;
            }
            for (before, after) in simplified.iter().zip(again) {
                let (name, scheme) = (before["name"].as_str().unwrap(), before["scheme"].as_str().unwrap());
                let refuted = |again: &str| file.compare(scheme, again).contains(&1);
                if after["scheme"].as_str().is_none_or(refuted) {
                    faults.push(file.fault(name, &format!("{scheme} with {option} reads back as {after}")));
                }
            }
        }
    }
    assert_none(&faults);
}
