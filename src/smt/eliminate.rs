//! Quantifier elimination, as a disjunction of model-based projections (Monniaux, LPAR 2008).

use super::Smt;
use crate::budget::Attempt;
use crate::project::project;
use crate::term::solve::eliminate_defined;
use crate::term::{Set, Term, build};

impl Smt<'_> {
    /// A formula over `keep` that holds exactly where some values of the other variables satisfy `formula`.
    pub fn eliminate(&self, formula: &Term, keep: &[Term]) -> Attempt<Term> {
        let keep: Set<&Term> = keep.iter().collect();
        let rest = eliminate_defined(formula, |var| !keep.contains(var)).rest;
        let (mut free, bound): (Vec<Term>, Vec<Term>) = rest
            .conjuncts()
            .into_iter()
            .partition(|conjunct| conjunct.vars().iter().all(|var| keep.contains(var)));
        if !bound.is_empty() {
            let bound = build::and(bound);
            let vars = bound.vars();
            let mut solver = self.solver()?;
            solver.assert(&rest)?;
            let mut cubes = Vec::new();
            while let Some(model) = solver.solve(&[], &vars)? {
                let cube = build::and(project(&bound, |var| !keep.contains(var), &model)?);
                solver.assert(&build::not(&cube))?;
                cubes.push(cube);
            }
            free.push(build::or(cubes));
        }
        Ok(build::and(free))
    }
}
