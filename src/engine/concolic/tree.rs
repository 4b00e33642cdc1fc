//! The paper's sketch: a decision tree whose guards and leaves have symbolic coefficients.

use super::Shape;
use crate::search::sketch::Holes;
use crate::term::{Function, Int, OrderedSet, Sort, Term, build};
use crate::view::Spec;

const MOST_SEEDS: usize = 12;
const MOST_ATOMS: usize = 60;

/// Guards at each step. They fill the tree level by level, so 1, 3, 7 and 15 are full trees.
fn guards(step: usize) -> usize {
    [0, 1, 2, 3, 4, 7, 10, 15, 23, 31, 47, 63][step]
}

pub fn height(step: usize) -> usize {
    (usize::BITS - guards(step).leading_zeros()) as usize
}

pub fn sketch(
    spec: &Spec,
    function: &Function,
    shape: Shape,
    constants: &[Int],
    nested: bool,
    holes: &mut Holes,
) -> Term {
    let largest = constants.last().cloned().unwrap_or_default();
    let (coefficients, offsets) = match shape.width {
        0 | 1 => (Some(Int::from(1 + shape.width)), Some(&largest * 2 + 2)),
        // An invocation inside another multiplies coefficients, which is linear only by cases.
        _ if nested => (Some(Int::from(4 * shape.width)), None),
        2 => (Some(&largest + 2), Some((&largest + 2_u8).pow(2))),
        _ => (None, None),
    };
    let mut atoms: OrderedSet<Term> =
        function.params.iter().filter(|param| param.is_bool()).cloned().collect();
    atoms.extend(spec.atoms_over(function).into_iter().take(MOST_ATOMS));
    let seeds = constants
        .iter()
        .rev()
        .take(MOST_SEEDS)
        .flat_map(|c| [c - 1, c.clone(), c + 1])
        .flat_map(|c| [-&c, c]);
    let seeds = seeds.chain((-2..=2).map(Int::from)).map(Term::int).collect();
    let mut builder =
        Builder { function, holes, coefficients, offsets, seeds, atoms, sparse: shape.width == 0 };
    builder.node(0, guards(shape.step))
}

struct Builder<'a> {
    function: &'a Function,
    holes: &'a mut Holes,
    coefficients: Option<Int>,
    offsets: Option<Int>,
    /// The problem's own constants and atoms.
    seeds: OrderedSet<Term>,
    atoms: OrderedSet<Term>,
    /// At the first width, offsets are seeds and few coefficients are not zero.
    sparse: bool,
}

impl Builder<'_> {
    fn node(&mut self, index: usize, guards: usize) -> Term {
        match self.function.sort {
            _ if index < guards => {
                build::ite(&self.test(), &self.node(2 * index + 1, guards), &self.node(2 * index + 2, guards))
            }
            Sort::Bool => {
                let (test, flip) = (self.test(), self.holes.fresh(Sort::Bool));
                build::eq(&test, &flip)
            }
            Sort::Int => self.linear(if guards > 0 { 1 } else { usize::MAX }),
        }
    }

    fn linear(&mut self, most_variables: usize) -> Term {
        let (sum, coefficients) = self.holes.linear(&self.function.params, self.coefficients.as_ref());
        let offset = self.holes.integer(self.offsets.as_ref());
        if self.sparse {
            self.holes.conditions.push(build::or(self.seeds.iter().map(|seed| build::eq(&offset, seed))));
            if coefficients.len() > most_variables {
                let used = |c: &Term| build::ite(&build::eq(c, &Term::int(0)), &Term::int(0), &Term::int(1));
                let count = build::sum(&coefficients.iter().map(used).collect::<Vec<_>>());
                self.holes.conditions.push(build::le(&count, &Term::int(most_variables)));
            }
        }
        build::add(&sum, &offset)
    }

    fn test(&mut self) -> Term {
        let (form, zero) = (self.linear(if self.function.sort == Sort::Bool { 3 } else { 2 }), Term::int(0));
        let is_equation = self.holes.fresh(Sort::Bool);
        let free = build::ite(&is_equation, &build::eq(&form, &zero), &build::le(&zero, &form));
        self.atoms.iter().fold(free, |other, atom| build::ite(&self.holes.fresh(Sort::Bool), atom, &other))
    }
}
