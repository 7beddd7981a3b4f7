//! The integration tests, in one binary.

#[cfg(feature = "lang")]
mod evaluation;
#[cfg(feature = "testing")]
mod model;
mod limits;
mod passes;
mod reading;
mod signatures;
mod solver;
#[cfg(feature = "serde")]
mod stored;
mod support;
