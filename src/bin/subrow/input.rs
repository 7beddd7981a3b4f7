//! Reads the files and texts that the command line names.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;

use subrow::Signature;
use subrow::lang::{Diagnostic, Program, Source};

use crate::options::{Common, Input};
use crate::report::Failure;

/// Decodes a file, without reading further than the limit on input.
fn read(path: &Path, common: &Common) -> Result<Source, Failure> {
    let limits = common.limits();
    let mut bytes = Vec::new();
    let most = limits.input_bytes() as u64 + 1;
    let (name, read) = match path.to_string_lossy() {
        name if name == "-" => ("<stdin>".into(), io::stdin().take(most).read_to_end(&mut bytes)),
        name => (name, File::open(path).and_then(|file| file.take(most).read_to_end(&mut bytes))),
    };
    read.map_err(|error| Failure::call("io", format!("cannot read `{name}`: {error}")))?;
    source(&name, bytes, common)
}

/// Decodes an argument of the command line.
pub fn argument(name: &str, text: &OsStr, common: &Common) -> Result<Source, Failure> {
    source(name, text.as_encoded_bytes(), common)
}

fn source(name: &str, bytes: impl Into<Vec<u8>>, common: &Common) -> Result<Source, Failure> {
    let source = Source::new(name, bytes, &common.limits()).map_err(|error| Failure::undecodable(name, &error))?;
    Ok(source.with_notation(common.notation_of_input()))
}

pub fn signature(common: &Common) -> Result<Signature, Failure> {
    let Some(path) = &common.signature else { return Ok(Signature::standard()) };
    let source = read(path, common)?;
    let signature = Signature::from_toml(source.text())
        .map_err(|error| Failure::call("signature", format!("{}: {error}", source.name())))?;
    for warning in signature.warnings() {
        // Standard output has one line for each name, in JSON too. The results still count if nobody reads this.
        let _ = writeln!(io::stderr(), "warning[signature]: {}: {warning}", source.name().escape_debug());
    }
    Ok(signature)
}

impl Input {
    pub fn is_lone(&self) -> bool {
        self.text.is_some()
    }

    pub fn source(&self, common: &Common) -> Result<Source, Failure> {
        match &self.file {
            Some(path) => read(path, common),
            None => argument("<text>", self.text.as_deref().unwrap_or_default(), common),
        }
    }

    /// Parses a file of items, or else the text of `-e` with `lone`.
    pub fn parse<'s>(
        &self,
        source: &'s Source,
        lone: fn(&'s Source) -> Result<Program<'s>, Diagnostic>,
    ) -> Result<Program<'s>, Failure> {
        if self.is_lone() { lone(source) } else { Program::parse(source) }.map_err(|error| Failure::file(source, error))
    }
}
