//! Signatures and schemes as data outside the process. `docs/stored-data.md` describes the formats.

mod declarations;
mod scheme;
mod signature;
#[cfg(feature = "toml")]
mod signature_file;
mod syntax;
mod version;
