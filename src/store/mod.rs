//! Signatures and schemes as data outside the process. `docs/stored-data.md` describes the formats.

mod bundle;
mod declarations;
mod load_error;
mod scheme;
mod signature;
#[cfg(feature = "toml")]
mod signature_file;
mod syntax;
mod version;

pub use bundle::{Bundle, StoredBundle};
pub use load_error::LoadError;
pub use scheme::StoredScheme;
