//! Reductions of arrays, datatypes and bit-vectors to numbers, which the engines know best.
//!
//! Each predicate keeps only some scalar features of its parameters. For `p(a, i)` with an array
//! `a`, they may be `i` and the cell `a[k]` at a new parameter `k`; an invariant `I(i, k, v)` then
//! stands for `forall k. I(i, k, a[k])`. Rules keep their origins, so a failure is replayed on the
//! user's clauses, and counts only if it is one there.

mod features;
mod integers;
mod paths;
mod scalars;
mod widen;

use super::System;
use crate::budget::Attempt;
use crate::smt::Smt;
use crate::term::{Map, Term, quantifier};

/// How a system is reduced to numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Abstraction {
    /// Fields, cells at indices that the parameters give, and equalities of whole arrays.
    Fields,
    /// Also cells at one symbolic index. A premise speaks of one value of it, so rules stay linear.
    Cell,
    /// The same, with a copy of each premise for each cell that the rule reads.
    Cells,
    /// Bit-vectors as bounded integers.
    Integers,
}

/// What the parameters of an abstract system stand for.
#[derive(Clone, Default)]
pub struct Meanings {
    /// Over the user's parameters, and the symbolic index.
    features: Map<Term, Term>,
    /// The bit-vector behind each integer, and whether it is read as signed.
    numbers: Map<Term, (Term, bool)>,
}

impl Abstraction {
    pub fn apply(self, system: &System, smt: &Smt<'_>) -> Attempt<(System, Meanings)> {
        match self {
            Abstraction::Integers => Ok(integers::run(system)),
            _ => features::run(system, self, smt),
        }
    }
}

impl Meanings {
    /// Whether the parameter is a cell at the symbolic index.
    pub fn is_cell(&self, param: &Term) -> bool {
        self.features.get(param).is_some_and(|feature| feature.contains(&features::symbolic_index()))
    }

    /// If `params` has the symbolic index: that index, and the integers that are not cells.
    pub fn index_and_scalars(&self, params: &[Term]) -> Option<(Term, Vec<Term>)> {
        let index = features::symbolic_index();
        let is_scalar = |param: &&Term| {
            param.is_int() && **param != index && self.features.get(*param).is_none_or(Term::is_var)
        };
        params.contains(&index).then(|| (index.clone(), params.iter().filter(is_scalar).cloned().collect()))
    }

    /// An invariant of the abstract system as one over the user's parameters.
    pub fn concrete(&self, invariant: &Term) -> Term {
        if !self.numbers.is_empty() {
            return widen::on_bit_vectors(invariant, &self.numbers);
        }
        let conjuncts = invariant.substitute(&self.features).conjuncts();
        crate::term::build::and(conjuncts.iter().map(for_every_cell))
    }
}

/// Z3 instantiates best at a bare index, so the first array is read at the bound variable itself.
fn for_every_cell(formula: &Term) -> Term {
    let (index, one) = (features::symbolic_index(), std::slice::from_ref(formula));
    let is_shift =
        |pattern: &&Term| crate::term::Linear::of(pattern).coefficient(&index).is_some_and(|c| c.is_one());
    let shift = quantifier::indices(one)
        .filter(|pattern| pattern.is_int())
        .find(is_shift)
        .and_then(|pattern| quantifier::matching(&index, pattern, &index));
    let shifted =
        shift.map_or_else(|| formula.clone(), |shift| formula.rename(std::slice::from_ref(&index), &[shift]));
    quantifier::forall(&[index], &shifted)
}
