//! Systems of affine equations over the integers, in echelon form (Simon 2013, section 5).
//!
//! The greatest variable of an equation is its pivot, and no two equations share one. So the equations whose pivots are
//! below some variable are the projection onto those below it. Arithmetic is exact: it fails rather than overflows.

use std::collections::BTreeMap;

use crate::limits::{Limit, Meter};

/// A term is large, and the budget bounds memory too.
pub(super) const STEPS_PER_TERM: usize = 4;

/// `sum of coefficient * variable + constant = 0`
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Equation<V> {
    pub(super) terms: Vec<(V, i128)>,
    pub(super) constant: i128,
}

/// Why equations have no solution in sizes, or why that is not known.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Fault<V> {
    /// They imply that two different numbers are equal.
    Contradiction,
    /// They imply this, which no integers satisfy.
    Fraction(Equation<V>),
    /// They imply this, which only a negative number satisfies.
    Negative(Equation<V>),
    Overflow,
    Limit(Limit),
}

impl<V> From<Limit> for Fault<V> {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

/// `sum + left * right`, kept within the numbers that can be negated.
pub(super) fn add_product<V>(sum: i128, left: i128, right: i128) -> Result<i128, Fault<V>> {
    let result = left.checked_mul(right).and_then(|product| sum.checked_add(product));
    result.filter(|&result| result != i128::MIN).ok_or(Fault::Overflow)
}

fn gcd(mut left: i128, mut right: i128) -> i128 {
    while right != 0 {
        (left, right) = (right, left % right);
    }
    left.abs()
}

impl<V: Copy + Ord> Equation<V> {
    /// The same equation in other variables: Def. 1's expansion, once it is added to the system.
    pub(super) fn renamed<W>(&self, mut rename: impl FnMut(V) -> W) -> Equation<W> {
        let terms = self.terms.iter().map(|&(variable, coefficient)| (rename(variable), coefficient)).collect();
        Equation { terms, constant: self.constant }
    }

    /// Sorts and gathers the terms, and divides by their common factor so that the pivot's is positive.
    fn normalized(mut self) -> Result<Self, Fault<V>> {
        self.terms.sort_by_key(|term| term.0);
        let mut terms = Vec::with_capacity(self.terms.len());
        for alike in self.terms.chunk_by(|left, right| left.0 == right.0) {
            let sum = alike.iter().try_fold(0, |sum, term| add_product(sum, term.1, 1))?;
            terms.extend((sum != 0).then_some((alike[0].0, sum)));
        }
        self.terms = terms;
        let Some(&(_, pivot)) = self.terms.last() else {
            return if self.constant == 0 { Ok(self) } else { Err(Fault::Contradiction) };
        };
        let factor = self.terms.iter().fold(0, |factor, term| gcd(factor, term.1)) * pivot.signum();
        if self.constant % factor != 0 {
            return Err(Fault::Fraction(self));
        }
        for term in &mut self.terms {
            term.1 /= factor;
        }
        self.constant /= factor;
        if self.constant > 0 && self.terms.iter().all(|term| term.1 > 0) {
            Err(Fault::Negative(self))
        } else {
            Ok(self)
        }
    }

    /// Takes away the multiple of `other` that removes its pivot, whose coefficient here is given.
    fn without(&self, other: &Self, coefficient: i128, meter: &mut Meter) -> Result<Self, Fault<V>> {
        meter.spend(STEPS_PER_TERM * (self.terms.len() + other.terms.len()))?;
        let pivot = other.terms.last().map_or(1, |term| term.1);
        let common = gcd(pivot, coefficient);
        let mut sum = Self { terms: Vec::with_capacity(self.terms.len() + other.terms.len()), constant: 0 };
        for (equation, factor) in [(self, pivot / common), (other, -coefficient / common)] {
            for &(variable, coefficient) in &equation.terms {
                sum.terms.push((variable, add_product(0, coefficient, factor)?));
            }
            sum.constant = add_product(sum.constant, equation.constant, factor)?;
        }
        sum.normalized()
    }
}

/// An equation, with a note of the caller's.
type Noted<V, Note> = (Equation<V>, Note);

/// Equations by ascending pivots, or a fault with the note of an equation that led to it.
type Reduced<V, Note> = Result<Vec<Noted<V, Note>>, (Fault<V>, Note)>;

/// Equations by their pivots.
#[derive(Debug)]
pub(super) struct Affine<V, Note> {
    rows: BTreeMap<V, Noted<V, Note>>,
}

impl<V: Copy + Ord, Note: Copy + Ord> Affine<V, Note> {
    pub(super) fn new() -> Self {
        Self { rows: BTreeMap::new() }
    }

    /// The meet with one more equation.
    pub(super) fn add(&mut self, equation: Equation<V>, note: Note, meter: &mut Meter) -> Result<(), Fault<V>> {
        let mut equation = equation.normalized()?;
        while let Some(&(pivot, coefficient)) = equation.terms.last() {
            let Some((row, _)) = self.rows.get(&pivot) else {
                self.rows.insert(pivot, (equation, note));
                break;
            };
            equation = equation.without(row, coefficient, meter)?;
        }
        Ok(())
    }

    /// The reduced form, by ascending pivots: no pivot occurs in another equation.
    ///
    /// A fault comes with the greatest note of the equations that were last combined.
    pub(super) fn reduce(self, meter: &mut Meter) -> Reduced<V, Note> {
        let mut reduced: BTreeMap<V, Noted<V, Note>> = BTreeMap::new();
        for (pivot, (mut equation, mut note)) in self.rows {
            for (variable, _) in equation.terms.clone() {
                let position = equation.terms.binary_search_by_key(&variable, |term| term.0);
                if let (Some((row, other)), Ok(position)) = (reduced.get(&variable), position) {
                    let result = equation.without(row, equation.terms[position].1, meter);
                    note = note.max(*other);
                    equation = result.map_err(|fault| (fault, note))?;
                }
            }
            reduced.insert(pivot, (equation, note));
        }
        Ok(reduced.into_values().collect())
    }
}

/// An equation with no minus sign: the terms that have the sign of the last one on the left, and the others on the right.
pub(super) fn show(terms: &[(String, i128)], constant: i128) -> String {
    let sign = terms.last().map_or(1, |term| term.1.signum());
    let side = |sign: i128| {
        let terms =
            terms.iter().filter(|term| term.1.signum() == sign).map(|(name, coefficient)| match coefficient.abs() {
                1 => name.clone(),
                factor => format!("{factor} * {name}"),
            });
        let terms: Vec<_> = terms.chain((constant.signum() == sign).then(|| constant.abs().to_string())).collect();
        if terms.is_empty() { "0".to_owned() } else { terms.join(" + ") }
    };
    format!("{} = {}", side(sign), side(-sign))
}
