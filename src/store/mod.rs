//! Signatures and schemes as data outside the process.

#[cfg(feature = "toml")]
mod signature_file;
