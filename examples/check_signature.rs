//! Runs the library's laws over a signature of your own, then a property of your own with the same generators.
//!
//!     cargo run --example check_signature --features testing

use std::error::Error;

use subrow::testing::quickcheck::Gen;
use subrow::testing::{Law, LawCheck, ReferenceSolver, member, scheme};
use subrow::{Constructor, Limits, Parameter, Signature, Variance};

/// A numeric tower, functions, references that may be read-only, and objects whose methods may be missing.
fn signature() -> Result<Signature, Box<dyn Error>> {
    let methods = Parameter::new("methods", Variance::Covariant).of_kind("Method").row();
    let builder = Signature::builder()
        .kind("Type", "never", "any")
        .kind("Method", "Impossible", "Unknown")
        .symbol(Constructor::new("nat").below("int"))
        .symbol(Constructor::new("int").below("float"))
        .symbol(Constructor::new("float"))
        .symbol(Constructor::new("->").contravariant("argument").covariant("result"))
        .symbol(Constructor::new("ref").invariant("contents").below("readonly"))
        .symbol(Constructor::new("readonly").covariant("contents"))
        .symbol(Constructor::new("object").parameter(methods))
        .symbol(Constructor::new("Has").of_kind("Method").covariant("body").prefix())
        .symbol(Constructor::new("Lacks").of_kind("Method"));
    Ok(builder.build()?)
}

fn main() -> Result<(), Box<dyn Error>> {
    let signature = signature()?;
    let check = LawCheck::new().with_signature(&signature).with_cases(300);
    for law in [Law::Lattice, Law::Solving, Law::Passes, Law::Stability, Law::Rollback, Law::Subsumption] {
        println!("{law:?}: {}", check.run(law).map_err(|counterexample| counterexample.to_string())?);
    }

    // The engine finds each instance of a scheme in its simplified form.
    let (mut dice, mut instances) = (Gen::from_size_and_seed(100, 0), 0);
    for _ in 0..300 {
        let written = scheme(&mut dice, &signature);
        let Some(instance) = member(&mut dice, &ReferenceSolver::new(&written)) else { continue };
        assert!(written.simplify()?.contains(&instance, &Limits::new())?, "{written} lacks {instance}");
        instances += 1;
    }
    println!("{instances} instances were found again");
    Ok(())
}
