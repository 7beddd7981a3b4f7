//! The integration tests, in one binary.

#[cfg(feature = "lang")]
mod evaluation;
#[cfg(feature = "testing")]
mod model;
