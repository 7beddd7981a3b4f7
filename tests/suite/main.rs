//! The integration tests, in one binary.

#[cfg(feature = "cli")]
mod all_errors;
#[cfg(feature = "cli")]
mod cases;
mod class_law;
mod classes;
#[cfg(feature = "cli")]
mod command;
#[cfg(feature = "cli")]
mod command_line;
mod cutoff;
#[cfg(feature = "cli")]
mod diagnostics;
#[cfg(feature = "lang")]
mod evaluation;
#[cfg(feature = "flags")]
mod flags;
#[cfg(all(feature = "testing", feature = "lang"))]
mod generators;
mod growth;
#[cfg(feature = "lang")]
mod hovers;
#[cfg(feature = "lang")]
mod inference;
#[cfg(feature = "testing")]
mod laws;
mod limits;
mod marks;
#[cfg(feature = "testing")]
mod model;
mod modules;
#[cfg(feature = "lang")]
mod nix;
mod normal_form;
mod passes;
#[cfg(feature = "systems")]
mod patterns;
mod plain;
mod predicates;
mod public_api;
mod reading;
mod recovery;
mod rigid;
#[cfg(feature = "cli")]
mod saved_files;
#[cfg(feature = "lang")]
mod scaling;
#[cfg(any(feature = "flags", feature = "testing"))]
mod seeded;
mod sharing;
mod signatures;
mod small_stack;
mod solver;
mod spec_examples;
#[cfg(feature = "serde")]
mod stored;
mod subsumption;
mod support;
#[cfg(feature = "systems")]
mod systems;
#[cfg(feature = "testing")]
mod transcript;
mod unions;
#[cfg(feature = "cli")]
mod usage;
#[cfg(feature = "cli")]
mod widening;
