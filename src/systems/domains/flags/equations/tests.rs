//! Three ways to decide flags with equations: by trying every assignment, by projection, and in SRC.

use quickcheck::{Arbitrary, Gen};

use super::{equation_of, exclusions, resolvent};
use crate::flags::encoding::{KIND, MISSING, Operand, PRESENT, constrain, unless_any};
use crate::flags::{EncodingError, Flag, Formula, Literal};
use crate::limits::Meter;
use crate::{Error, Limits, Signature, Solver, Sort};

/// The flags are those of presence, then those of reads, then an equation for each variable and each type.
const FIRST_READ: u32 = 4;
const FIRST_EQUATION: u32 = 7;
const VARIABLES: usize = 2;
const TYPES: [&str; 3] = ["int", "bool", "string"];
const END: u32 = FIRST_EQUATION + (VARIABLES * TYPES.len()) as u32;

/// Clauses of the forms that inference makes.
fn formula(random: &mut Gen) -> Formula {
    let pick =
        |random: &mut Gen, flags: std::ops::Range<u32>| Flag::new(*random.choose(&Vec::from_iter(flags)).unwrap());
    let clause = |_| {
        let [presence, read, equation] = [0..FIRST_READ, FIRST_READ..FIRST_EQUATION, FIRST_EQUATION..END];
        let mut clause: Vec<Literal> = match pick(random, 0..7).number() {
            0 | 1 => vec![!pick(random, presence.clone())],
            2 => vec![pick(random, read).into()],
            3 => vec![!pick(random, read.clone()), pick(random, read).into()],
            4 => vec![pick(random, equation).into()],
            _ => vec![!pick(random, read), pick(random, equation).into()],
        };
        while clause.len() < 4 && bool::arbitrary(random) {
            clause.push(pick(random, presence.clone()).into());
        }
        clause
    };
    (0..12).map(clause).collect()
}

/// Simon's definition: some assignment of the flags leaves equations that have a unifier.
fn by_search(formula: &Formula) -> bool {
    (0..1u32 << FIRST_EQUATION).any(|assignment| {
        let holds = |literal: &Literal| (assignment >> literal.flag().number() & 1 == 1) != literal.is_negated();
        let mut values = [None; VARIABLES];
        formula.clauses().filter(|clause| !clause.iter().any(holds)).all(|clause| {
            let is_unified = |equation: usize| *values[equation / TYPES.len()].get_or_insert(equation) == equation;
            equation_of(clause, FIRST_EQUATION).is_some_and(is_unified)
        })
    })
}

fn by_projection(formula: &Formula) -> bool {
    let limits = Limits::new();
    // The flags of presence stay, as those of a function's argument do.
    let kept = (0..FIRST_READ).chain(FIRST_EQUATION..END).map(Flag::new);
    let projected = formula.project(kept, &limits).unwrap();
    let variable = |equation| Some(equation / TYPES.len());
    let pairs = exclusions(&projected, FIRST_EQUATION, variable, &mut Meter::new(&limits)).unwrap();
    let mut solved = projected.clone();
    solved.extend(pairs.into_iter().map(|pair| resolvent(&projected, pair)));
    solved.is_satisfiable(&limits).unwrap()
}

fn in_src(formula: &Formula) -> Result<(), EncodingError> {
    let mut solver = Solver::new(&Signature::standard().extend().kind(KIND, PRESENT, MISSING).build().unwrap());
    let operands: Vec<_> = (0..FIRST_EQUATION).map(|_| Operand::flag(&mut solver, Sort::Plain).unwrap()).collect();
    let variables = [(); VARIABLES].map(|()| solver.variable());
    for clause in formula.clauses() {
        let flags = clause.iter().filter(|literal| literal.flag().number() < FIRST_EQUATION);
        let flags: Vec<_> = flags.map(|&each| if each.flag().number() < FIRST_READ { each } else { !each }).collect();
        let Some(equation) = equation_of(clause, FIRST_EQUATION) else {
            constrain(&mut solver, &flags, |flag| operands[flag.index()], &())?;
            continue;
        };
        let variable = variables[equation / TYPES.len()];
        let ground = solver.term(TYPES[equation % TYPES.len()], &[])?;
        let guards = flags.iter().map(|literal| operands[literal.flag().index()]).collect();
        unless_any(&mut solver, guards, &[[variable, ground], [ground, variable]], &())?;
    }
    Ok(())
}

#[test]
fn search_projection_and_src_agree_on_satisfiability() {
    let mut random = Gen::from_size_and_seed(8, 0);
    let mut satisfiable = 0;
    let mut refuted_by_types = 0;
    for _ in 0..2000 {
        let formula = formula(&mut random);
        let expected = by_search(&formula);
        assert_eq!(by_projection(&formula), expected, "{formula}");
        match in_src(&formula) {
            Ok(()) => assert!(expected, "{formula}"),
            Err(error) => assert!(!expected && matches!(error, EncodingError::Solver(Error::Clash(_))), "{formula}"),
        }
        satisfiable += usize::from(expected);
        refuted_by_types += usize::from(!expected && formula.is_satisfiable(&Limits::new()).unwrap());
    }
    assert!(satisfiable > 500 && refuted_by_types > 200, "{satisfiable} and {refuted_by_types}");
}
