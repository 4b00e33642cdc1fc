//! Any number of rounds of a translational cycle, as one linear step.

use crate::term::{Int, Linear, Op, Sort, Term, build};

/// A cycle of rules that adds `delta` to the state wherever `guard` holds.
#[derive(Clone)]
pub struct Translation {
    pub predicate: usize,
    pub rules: Vec<usize>,
    /// Literals over the parameters.
    pub guard: Vec<Term>,
    /// Zero for Bool parameters.
    pub delta: Vec<Int>,
}

impl Translation {
    /// The variable for the number of rounds.
    pub fn times() -> Term {
        Term::var("|times", Sort::Int)
    }

    pub fn shifted(&self, params: &[Term], rounds: &Term) -> Vec<Term> {
        let shift = |(param, delta): (&Term, &Int)| {
            if delta.is_zero() {
                param.clone()
            } else {
                build::add(param, &build::mul(&Term::int(delta.clone()), rounds))
            }
        };
        params.iter().zip(&self.delta).map(shift).collect()
    }

    /// The relation between `params` and `next` after one or more rounds.
    ///
    /// A guard that holds in the first and last rounds holds between them only if it is convex, so
    /// any other literal must be one that a round cannot change, or the result is `None`.
    pub fn closure(&self, params: &[Term], next: &[Term]) -> Option<Term> {
        let (times, one) = (Translation::times(), Term::int(1));
        let (second, last) = (self.shifted(params, &one), self.shifted(params, &build::sub(&times, &one)));
        let mut parts = vec![build::le(&one, &times), build::all_equal(next, &self.shifted(params, &times))];
        for literal in &self.guard {
            parts.push(literal.clone());
            if literal.rename(params, &second) != *literal {
                parts.push(is_convex(literal).then(|| literal.rename(params, &last))?);
            }
        }
        Some(build::and(parts))
    }
}

fn is_convex(literal: &Term) -> bool {
    let (atom, positive) = literal.polarity();
    atom.is_comparison()
        && (positive || atom.is(&Op::Le))
        && Linear::difference(atom).summands.iter().all(|(term, _)| term.is_var())
}
