//! One-off questions to Z3.

use super::handle::Arithmetic;
use super::session::{FIRST_SLICE, Smt};
use super::solver::Solver;
use crate::budget::Attempt;
use crate::term::{Term, Valuation};

impl Smt<'_> {
    pub fn solver(&self) -> Attempt<Solver<'_>> {
        Solver::new(self, Arithmetic::Quick)
    }

    /// Values of `wanted` in some model of the formula.
    pub fn satisfy(&self, formula: &Term, wanted: &[Term]) -> Attempt<Option<Valuation>> {
        if formula.is_false() {
            return Ok(None);
        }
        let (mut slice, mut arithmetic) = (FIRST_SLICE, [Arithmetic::Quick, Arithmetic::Thorough]);
        loop {
            // A check that was broken off starts again on a new solver, so it leaves no trace.
            let mut solver = Solver::new(self, arithmetic[0])?;
            solver.assert(formula)?;
            match solver.check_for(&[], slice)? {
                Some(true) => return solver.model(wanted).map(Some),
                Some(false) => return Ok(None),
                None => slice = slice.saturating_mul(3),
            }
            arithmetic.reverse();
        }
    }

    /// A model, with a value for every variable of the formula.
    pub fn model(&self, formula: &Term) -> Attempt<Option<Valuation>> {
        self.satisfy(formula, &formula.vars())
    }

    pub fn is_satisfiable(&self, formula: &Term) -> Attempt<bool> {
        Ok(formula.is_true() || self.satisfy(formula, &[])?.is_some())
    }
}
