//! Subtyping constraints with rows and conditionals.
