//! The Nix example on a generated library, and on the folder that `SUBROW_NIX_LIB` names, against OCaml.

use std::io;
use std::path::PathBuf;

use crate::measure::{Job, installed, side_by_side};

#[path = "../../examples/nix/main.rs"]
#[expect(dead_code, reason = "its `main` is not this program's")]
mod checker;

/// One unit of the generated library. `#` stands for its number, and `@@` for that of the unit before it.
const UNIT: &str = r#"
  defaults# = { host = "localhost"; port = 80; tags = [ ]; };
  connect# = { name, user ? null, ... }@options:
    let all = defaults# // options;
    in (if user == null then "" else "${user}@") + "${all.host}:${toString (all.port + 1)}/${name}";
  size# = x: if builtins.isList x then builtins.foldl' (n: y: n + size@@ y) 0 x else if x ? size then x.size else 1;
  layer# = self: super: { total = super.total + self.step * size# [ "a" [ 1 ] ]; };
  result# = (fix (extend layer# (self: { total = 0; step = 2; }))).total;
  names# = map (name: connect@@ { inherit name; port = result#; }) (builtins.attrNames defaults@@);
"#;

fn library(units: usize) -> String {
    let unit = |n: usize| UNIT.replace("@@", &n.saturating_sub(1).to_string()).replace('#', &n.to_string());
    let helpers = "fix = f: let x = f x; in x; extend = g: f: self: let super = f self; in super // g self super;";
    format!("let {helpers} in rec {{{}}}\n", (0..units).map(unit).collect::<String>())
}

/// What the measured process does. The last argument is a file, or with `lib` a file that holds the name of a folder.
pub fn work(arguments: &[String]) -> io::Result<()> {
    let mut call = vec!["--format".to_owned(), "json".to_owned()];
    match arguments {
        [_, file] => call.extend(["--lib".to_owned(), std::fs::read_to_string(file)?, std::fs::read_to_string(file)?]),
        _ => call.extend_from_slice(arguments),
    }
    let options = checker::options(call.into_iter().map(Into::into)).ok_or_else(|| io::Error::other("no input"))?;
    let status = checker::run(&options, &mut io::BufWriter::new(io::stdout().lock()), &mut io::stderr())?;
    // A real library has faults, and the generated one must have none.
    if status < arguments.len() as u8 { Ok(()) } else { Err(io::Error::other(format!("the status is {status}"))) }
}

pub fn print(words: &[String]) -> io::Result<()> {
    if words.iter().any(|word| word != "nix") || !installed("ocamlc.opt") {
        return Ok(());
    }
    let write = |name: &str, text: &str| {
        let path = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(name);
        std::fs::write(&path, text).map(|()| path)
    };
    let mut rows = Vec::new();
    for units in [200, 2000] {
        let input = write(&format!("library_{units}.nix"), &library(units))?;
        rows.push((format!("generated, {units} units"), Job::this_program(&["--bench", "check-nix"], &input)?));
    }
    if let Ok(folder) = std::env::var("SUBROW_NIX_LIB") {
        let job = Job::this_program(&["--bench", "check-nix", "lib"], &write("nix_lib.txt", &folder)?)?;
        rows.push(("`SUBROW_NIX_LIB`".to_owned(), job));
    }
    let ocaml = Job::ocaml(&crate::write(crate::family("library")?, 1000)?);
    println!("### The Nix example against `ocamlc.opt -w -a -i` on `library 1000`\n");
    println!("| workload | the example | OCaml | times as fast | its memory | OCaml's |\n|---|{}", "--:|".repeat(5));
    for (name, job) in rows {
        println!("| {name} | {} |", crate::race(side_by_side([job, ocaml.clone()])?).join(" | "));
    }
    println!();
    Ok(())
}
