//! A flagged type as a scheme of SRC, whose instantiation does what expansion does.
//!
//! The flags of a field become arguments of its constructor, and those of a row variable become row variables. The
//! flag of a type variable becomes a type variable, so that `output -> input` is `input <= output` at any type.
//! An equation is two conditionals. The flag "may be read" is stored negated, since only a false flag is a guard.

use rustc_hash::FxHashMap;

use super::flagged::{FieldFlags, Flagged, Letter, Meaning};
use super::unifier::{Binary, Unary};
use super::written::{Piece, atom_name};
use crate::flags::encoding::{KIND, MISSING, Operand, PRESENT, constrain, unless_any};
use crate::flags::{EncodingError, Flag, Literal};
use crate::stack::deeper;
use crate::{Constructor, Error, Limits, Parameter, Scheme, Signature, Solver, Sort, Ty, Variance};

/// The standard signature, with flags, and records whose fields carry them.
fn signature(field_flags: FieldFlags) -> Signature {
    let parameter = |name, kind| Parameter::new(name, Variance::Covariant).of_kind(kind);
    let mut field = Constructor::new("field")
        .of_kind("F")
        .parameter(parameter("present", KIND))
        .parameter(parameter("absent", KIND));
    if field_flags == FieldFlags::PresenceAndRead {
        field = field.parameter(Parameter::new("unread", Variance::Contravariant).of_kind(KIND));
    }
    Signature::standard()
        .extend()
        .kind(KIND, PRESENT, MISSING)
        .kind("F", "NoField", "AnyField")
        .symbol(field.covariant("content"))
        .symbol(Constructor::new("record").parameter(parameter("fields", "F").row()))
        .build()
        .expect("new flat lattices and a new atom leave the standard order as it is")
}

pub(super) fn scheme(pieces: &[Piece], flagged: &Flagged, limits: &Limits) -> Result<Scheme, EncodingError> {
    let mut encoder = Encoder {
        pieces: pieces.iter(),
        flagged,
        solver: Solver::with_limits(&signature(flagged.field_flags), limits.clone()),
        operands: FxHashMap::default(),
        occurrences: FxHashMap::default(),
        marks: 0,
    };
    let root = encoder.term()?;
    flagged.formula.clauses().try_for_each(|clause| encoder.clause(clause))?;
    Ok(encoder.solver.generalize(root)?)
}

struct Encoder<'a> {
    pieces: std::slice::Iter<'a, Piece>,
    flagged: &'a Flagged,
    solver: Solver<()>,
    operands: FxHashMap<Flag, Operand>,
    /// The variables of SRC for each type variable.
    occurrences: FxHashMap<u32, Vec<Ty>>,
    marks: u32,
}

impl Encoder<'_> {
    fn clause(&mut self, clause: &[Literal]) -> Result<(), EncodingError> {
        let mut literals = Vec::new();
        let mut equation = None;
        for &literal in clause {
            match self.flagged.meaning(literal.flag()) {
                Meaning::Marked(Letter::Read, _) => literals.push(!literal),
                Meaning::Marked(..) => literals.push(literal),
                Meaning::Equation(position) => equation = Some(&self.flagged.equations[position]),
            }
        }
        let Some(equation) = equation else {
            return constrain(&mut self.solver, &literals, |flag| self.operands[&flag], &());
        };
        self.pieces = equation.ground.iter();
        let ground = self.term()?;
        let occurrences = self.occurrences[&equation.variable].iter();
        let both_ways: Vec<_> = occurrences.flat_map(|&variable| [[variable, ground], [ground, variable]]).collect();
        let guards = literals.iter().map(|literal| self.operands[&literal.flag()]).collect();
        Ok(unless_any(&mut self.solver, guards, &both_ways, &())?)
    }

    fn term(&mut self) -> Result<Ty, Error> {
        deeper(|| match self.pieces.next() {
            Some(&Piece::Atom(atom)) => self.solver.term(atom_name(atom), &[]),
            Some(Piece::Unary(Unary::List)) => self.term().and_then(|element| self.solver.term("list", &[element])),
            Some(&Piece::Binary(constructor)) => {
                let halves = [self.term()?, self.term()?];
                self.solver.term(if constructor == Binary::Arrow { "->" } else { "*" }, &halves)
            }
            Some(Piece::Record) => {
                let mut fields = Vec::new();
                while let Some(Piece::Field(label)) = self.pieces.next() {
                    let mut arguments = self.field_flags(Sort::Plain)?;
                    arguments.push(self.term()?);
                    fields.push((label, self.solver.term("field", &arguments)?));
                }
                let mut arguments = self.field_flags(Sort::Row)?;
                arguments.push(self.variable(Letter::Content, Sort::Row)?);
                let tail = self.solver.term("field", &arguments)?;
                let row = self.solver.row(fields, tail)?;
                self.solver.term("record", &[row])
            }
            Some(&Piece::Variable(number)) => {
                self.marks += 1;
                let variable = self.variable(Letter::Present, Sort::Plain)?;
                self.occurrences.entry(number).or_default().push(variable);
                Ok(variable)
            }
            _ => unreachable!("a flagged type has no other piece"),
        })
    }

    /// The variables for the flags of the next field or row.
    fn field_flags(&mut self, sort: Sort) -> Result<Vec<Ty>, Error> {
        self.marks += 1;
        let variable = |&letter| {
            let operand = Operand::flag(&mut self.solver, sort)?;
            self.operands.insert(self.flagged.flag(Meaning::Marked(letter, self.marks)), operand);
            Ok(operand.ty)
        };
        self.flagged.field_flags.letters().iter().map(variable).collect()
    }

    fn variable(&mut self, letter: Letter, sort: Sort) -> Result<Ty, Error> {
        let ty = self.solver.variable_of("N", sort)?;
        let flag = self.flagged.flag(Meaning::Marked(letter, self.marks));
        self.operands.insert(flag, Operand { ty, sort, ends: ["bot", "top"] });
        Ok(ty)
    }
}
