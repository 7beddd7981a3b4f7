//! A flagged type as a scheme of SRC, whose instantiation does what expansion does.
//!
//! The flags of a field become arguments of its constructor, and those of a row variable become row variables. The
//! flag of a type variable becomes a type variable, so that `output -> input` is `input <= output` at any type.

use rustc_hash::FxHashMap;

use super::typing::flag_at;
use super::unifier::{Binary, Unary};
use super::written::{Piece, atom_name};
use crate::flags::encoding::{KIND, MISSING, Operand, PRESENT, constrain};
use crate::flags::{EncodingError, Flag, Formula};
use crate::stack::deeper;
use crate::{Constructor, Error, Limits, Parameter, Scheme, Signature, Solver, Sort, Ty, Variance};

/// The standard signature, with flags, and records whose fields carry them.
fn signature() -> Signature {
    let parameter = |name, kind| Parameter::new(name, Variance::Covariant).of_kind(kind);
    let field = Constructor::new("field").of_kind("F").parameter(parameter("present", KIND));
    Signature::standard()
        .extend()
        .kind(KIND, PRESENT, MISSING)
        .kind("F", "NoField", "AnyField")
        .symbol(field.parameter(parameter("absent", KIND)).covariant("content"))
        .symbol(Constructor::new("record").parameter(parameter("fields", "F").row()))
        .build()
        .expect("new flat lattices and a new atom leave the standard order as it is")
}

pub(super) fn scheme(pieces: &[Piece], formula: &Formula, limits: &Limits) -> Result<Scheme, EncodingError> {
    let solver = Solver::with_limits(&signature(), limits.clone());
    let mut encoder = Encoder { pieces: pieces.iter(), solver, operands: FxHashMap::default(), marks: 0 };
    let root = encoder.term()?;
    let Encoder { mut solver, operands, .. } = encoder;
    formula.clauses().try_for_each(|clause| constrain(&mut solver, clause, |flag| operands[&flag], &()))?;
    Ok(solver.generalize(root)?)
}

struct Encoder<'a> {
    pieces: std::slice::Iter<'a, Piece>,
    solver: Solver<()>,
    operands: FxHashMap<Flag, Operand>,
    marks: u32,
}

impl Encoder<'_> {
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
                    let [present, absent] = self.presence(Sort::Plain)?;
                    let content = self.term()?;
                    fields.push((label, self.solver.term("field", &[present, absent, content])?));
                }
                let [present, absent] = self.presence(Sort::Row)?;
                let contents = self.variable(2, Sort::Row)?;
                let tail = self.solver.term("field", &[present, absent, contents])?;
                let row = self.solver.row(fields, tail)?;
                self.solver.term("record", &[row])
            }
            // A flagged type has no other piece than a variable.
            _ => {
                self.marks += 1;
                self.variable(0, Sort::Plain)
            }
        })
    }

    /// The variables for the two flags of the next field or row.
    fn presence(&mut self, sort: Sort) -> Result<[Ty; 2], Error> {
        self.marks += 1;
        let operands = [Operand::flag(&mut self.solver, sort)?, Operand::flag(&mut self.solver, sort)?];
        self.operands.extend((0..).map(|letter| flag_at(self.marks, letter)).zip(operands));
        Ok(operands.map(|operand| operand.ty))
    }

    fn variable(&mut self, letter: u32, sort: Sort) -> Result<Ty, Error> {
        let ty = self.solver.variable_of("N", sort)?;
        self.operands.insert(flag_at(self.marks, letter), Operand { ty, sort, ends: ["bot", "top"] });
        Ok(ty)
    }
}
