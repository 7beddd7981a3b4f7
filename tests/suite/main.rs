//! The integration tests, in one binary.

#[cfg(feature = "lang")]
mod evaluation;
mod limits;
#[cfg(feature = "testing")]
mod laws;
#[cfg(feature = "testing")]
mod model;
mod passes;
mod reading;
mod signatures;
mod solver;
#[cfg(feature = "serde")]
mod stored;
mod support;
