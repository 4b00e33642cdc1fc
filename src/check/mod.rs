//! Is this a solution? Is this a refutation? The only trusted judge, and the only maker of
//! [`Solved`] and [`Refuted`]. It works on the problem as it was read, and uses no view or engine.

mod derivable;
mod exhaustion;
#[cfg(test)]
mod forgeries;
mod instances;
mod refutation;

use std::fmt;
use std::sync::Arc;

pub use derivable::Membership;
pub use instances::prove as prove_by_instances;
pub use refutation::{Refuted, refutation};

use crate::budget::Stop;
use crate::problem::{Constraint, Problem, Unknown};
use crate::smt::Smt;
use crate::syntax::distinct_names;
use crate::term::symbol;
use crate::term::{Expander, Function, Op, Set, Term, TooLarge, Value, build};

/// Constraints proved in one query. More saves calls, and takes longer to find the one that fails.
const MOST_AT_ONCE: usize = 32;

/// Bodies, one for each unknown, that meet the problem.
#[derive(Clone)]
pub struct Solved(Vec<Term>);

impl Solved {
    pub fn bodies(&self) -> &[Term] {
        &self.0
    }
}

pub enum Rejection {
    /// The answer is wrong, for this reason.
    Wrong(String),
    Undecided(Stop),
}

impl From<Stop> for Rejection {
    fn from(stop: Stop) -> Rejection {
        Rejection::Undecided(stop)
    }
}

impl From<TooLarge> for Rejection {
    fn from(error: TooLarge) -> Rejection {
        Rejection::Undecided(error.into())
    }
}

fn wrong<T>(reason: impl fmt::Display) -> Result<T, Rejection> {
    Err(Rejection::Wrong(reason.to_string()))
}

/// Checks another solver's definitions, which may come in any order and name their parameters freely.
pub fn definitions(problem: &Problem, given: &[Function], smt: &Smt<'_>) -> Result<Solved, Rejection> {
    if let Some(extra) = given.iter().find(|f| !problem.unknowns.iter().any(|u| u.function.name == f.name)) {
        return wrong(format_args!("`{}` is not a function to be synthesized", extra.name));
    }
    let body = |Unknown { function, .. }: &Unknown| {
        let name = &function.name;
        match given.iter().filter(|f| f.name == *name).collect::<Vec<_>>()[..] {
            [Function { params, body: Some(body), .. }]
                if params.iter().map(Term::sort).eq(function.params.iter().map(Term::sort)) =>
            {
                Ok(body.with_bound_tagged("given").rename_verbatim(params, &function.params))
            }
            [_] => wrong(format_args!("the parameters of `{name}` differ from those declared")),
            [] => wrong(format_args!("`{name}` is not defined")),
            _ => wrong(format_args!("`{name}` is defined twice")),
        }
    };
    solution(problem, problem.unknowns.iter().map(body).collect::<Result<_, _>>()?, smt)
}

pub fn solution(problem: &Problem, bodies: Vec<Term>, smt: &Smt<'_>) -> Result<Solved, Rejection> {
    if bodies.len() != problem.unknowns.len() {
        return wrong("the number of definitions differs from the number of functions");
    }
    for (unknown, body) in problem.unknowns.iter().zip(&bodies) {
        well_formed(problem, unknown, body)?;
    }
    let formulas: Vec<Term> =
        problem.constraints.iter().map(|constraint| constraint.formula.clone()).collect();
    let formulas = expand(&formulas, |expander| {
        problem
            .unknowns
            .iter()
            .zip(&bodies)
            // The tag keeps a quantifier in a body from capturing a variable of one in a constraint.
            .for_each(|(unknown, body)| expander.define(&unknown.function, &body.with_bound_tagged("body")));
    })?;
    // Examples come by the thousand, and need no solver.
    let is_open = |(_, formula): &(&Constraint, Term)| {
        formula.has_vars() || formula.evaluate(&[], &[]) != Some(Value::Bool(true))
    };
    let open: Vec<(&Constraint, Term)> = problem.constraints.iter().zip(formulas).filter(is_open).collect();
    // Constraints on the same invocations are quicker together, and others one at a time.
    let alike = open
        .chunk_by(|(a, _), (b, _)| a.role.is_none() && a.formula.invocations() == b.formula.invocations());
    for group in alike.flat_map(|group| group.chunks(MOST_AT_ONCE)) {
        let all = Term::app(Op::And, group.iter().map(|(_, formula)| formula.clone()).collect());
        if group.len() == 1 || all.has_quantifiers() || smt.is_satisfiable(&build::not(&all))? {
            group.iter().try_for_each(|(constraint, formula)| valid(constraint, formula, smt))?;
        }
    }
    Ok(Solved(bodies))
}

fn valid(constraint: &Constraint, formula: &Term, smt: &Smt<'_>) -> Result<(), Rejection> {
    if formula.has_quantifiers() && instances::prove(formula, smt)? {
        return Ok(());
    }
    if !smt.is_satisfiable(&build::not(formula))? {
        return Ok(());
    }
    let vars = formula.vars();
    // Some models have no values to show, such as those with irrational numbers.
    let model = smt.satisfy(&build::not(formula), &vars).ok().flatten().unwrap_or_default();
    let point: Vec<String> = distinct_names(&vars)
        .into_iter()
        .filter_map(|(name, var)| Some(format!("{} = {}", symbol(&name), model.get(var)?)))
        .collect();
    wrong(format_args!(
        "{} is violated{}{}",
        constraint.describe(),
        if point.is_empty() { "" } else { " at " },
        point.join(", ")
    ))
}

/// Plain substitution, so that the rewriter is not trusted, unless that would blow up.
fn expand(terms: &[Term], define: impl Fn(&mut Expander)) -> Result<Vec<Term>, TooLarge> {
    let with = |mut expander: Expander| {
        define(&mut expander);
        terms.iter().map(|term| expander.expand(term)).collect::<Result<Vec<Term>, TooLarge>>()
    };
    with(Expander::verbatim()).or_else(|_| with(Expander::normalizing()))
}

fn well_formed(problem: &Problem, unknown: &Unknown, body: &Term) -> Result<(), Rejection> {
    let Function { name, params, sort, .. } = &*unknown.function;
    if body.sort() != *sort {
        return wrong(format_args!("`{name}` must have sort {sort}"));
    }
    let expanded = expand(std::slice::from_ref(body), |_| {})?.remove(0);
    if let Some(free) = expanded.vars().iter().find(|var| !params.contains(var)) {
        return wrong(format_args!("`{name}` mentions the universal variable `{}`", free.name()));
    }
    if expanded.has_unknowns() {
        return wrong(format_args!("`{name}` invokes a function to be synthesized"));
    }
    let used: Set<&Op> = body.subterms().into_iter().filter_map(Term::op).collect();
    if let Some(later) = problem.macros[unknown.macros_in_scope..]
        .iter()
        .find(|later| used.contains(&Op::Call(Arc::clone(later))))
    {
        return wrong(format_args!("`{name}` uses `{}`, which is defined after it", later.name));
    }
    if let Some(op) = used.iter().find(|op| problem.hides(&unknown.function, op)) {
        return wrong(format_args!("`{name}` uses `{}`, a name that means something else there", op.name()));
    }
    match &unknown.grammar {
        Some(grammar) if !Membership::new(grammar).derives(0, body) => {
            wrong(format_args!("`{name}` is outside its grammar"))
        }
        None if expanded.has_quantifiers() && !problem.logic.has_quantifiers => {
            wrong(format_args!("`{name}` has a quantifier, which the logic does not allow"))
        }
        None if expanded.is_nonlinear() && !problem.logic.has_products => {
            wrong(format_args!("`{name}` is not linear"))
        }
        _ => Ok(()),
    }
}
