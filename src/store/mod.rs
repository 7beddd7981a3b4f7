//! Signatures, schemes and errors as data outside the process. `docs/stored-data.md` describes the formats.

mod bundle;
mod compared;
mod declarations;
mod error;
mod load_error;
mod names;
mod scheme;
mod signature;
#[cfg(feature = "toml")]
mod signature_file;
mod syntax;
mod version;

pub use bundle::{Bundle, StoredBundle};
pub use error::StoredError;
pub use load_error::LoadError;
pub use scheme::StoredScheme;
