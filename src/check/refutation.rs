//! Confirms that a witness proves a problem infeasible.

use super::{Rejection, exhaustion, expand, wrong};
use crate::problem::{Instance, Problem, Step, Witness};
use crate::smt::Smt;
use crate::term::{Int, Map, Op, OrderedMap, Term, Value, build};

/// A witness that holds.
#[derive(Clone)]
pub struct Refuted(Witness, Vec<Vec<usize>>);

impl Refuted {
    pub fn witness(&self) -> &Witness {
        &self.0
    }

    /// For each step of a trace, the earlier ones whose facts it uses.
    pub fn premises(&self) -> &[Vec<usize>] {
        &self.1
    }
}

pub fn refutation(problem: &Problem, witness: Witness, smt: &Smt<'_>) -> Result<Refuted, Rejection> {
    let formulas: Vec<Term> =
        problem.constraints.iter().map(|constraint| constraint.formula.clone()).collect();
    let constraints = Constraints(
        expand(&formulas, |_| {})?.into_iter().map(|formula| (formula.vars(), formula)).collect(),
    );
    let mut premises = Vec::new();
    let holds = match &witness {
        Witness::Whole => {
            let closed = constraints
                .0
                .iter()
                .map(|(vars, formula)| crate::term::quantifier::forall(vars, &formula.normalize()));
            !smt.is_satisfiable(&build::and(closed))?
        }
        Witness::Points(instances) => !smt.is_satisfiable(&constraints.instantiate(instances)?)?,
        Witness::Exhausted(instances) => {
            exhaustion::holds(problem, &constraints.instantiate(instances)?.normalize(), smt)?
        }
        Witness::Trace(steps) => replay(&constraints, steps, &mut premises, smt)?,
    };
    if holds { Ok(Refuted(witness, premises)) } else { wrong("the witness of infeasibility does not hold") }
}

/// Each constraint with its variables.
struct Constraints(Vec<(Vec<Term>, Term)>);

impl Constraints {
    /// A consequence of the problem, whatever the instances say.
    fn instantiate(&self, instances: &[Instance]) -> Result<Term, Rejection> {
        let mut formulas = vec![Term::bool(true)];
        for Instance { constraint, bindings } in instances {
            let Some((vars, formula)) = self.0.get(*constraint) else {
                return wrong("the witness names no constraint");
            };
            if bindings
                .iter()
                .any(|(var, term)| var.sort() != term.sort() || term.has_macros() || term.has_quantifiers())
            {
                return wrong("the witness is ill-sorted");
            }
            let given: Map<Term, Term> = bindings.iter().cloned().collect();
            let value =
                |var: &Term| given.get(var).cloned().unwrap_or_else(|| Value::default_of(var.sort()).term());
            formulas.push(formula.rename_verbatim(vars, &vars.iter().map(value).collect::<Vec<_>>()));
        }
        Ok(Term::app(Op::And, formulas))
    }
}

fn replay(
    constraints: &Constraints,
    steps: &[Step],
    premises: &mut Vec<Vec<usize>>,
    smt: &Smt<'_>,
) -> Result<bool, Rejection> {
    let mut known: OrderedMap<Term, usize> = OrderedMap::default();
    for (index, step) in steps.iter().enumerate() {
        let (fact, used) = match step {
            Step::Derive { instance, fact } => {
                let formula = constraints.instantiate(std::slice::from_ref(instance))?;
                let normal = formula.normalize();
                // A premise under a quantifier, or on a value that SMT-LIB leaves open, does not show which fact it is.
                let is_plain = normal
                    .invocations()
                    .iter()
                    .all(|call| call.args().iter().all(|arg| arg.as_value().is_some()));
                let mut used: Vec<Term> =
                    if is_plain { normal.invocations() } else { known.keys().cloned().collect() };
                used.retain(|premise| known.contains_key(premise));
                let broken = used.iter().cloned().chain([formula, Term::app(Op::Not, vec![fact.clone()])]);
                if fact.has_vars()
                    || fact.has_quantifiers()
                    || smt.is_satisfiable(&Term::app(Op::And, broken.collect()))?
                {
                    return Ok(false);
                }
                (fact.clone(), used)
            }
            Step::Repeat { times, fact, .. } => {
                consequence(constraints, step, &[], smt)?;
                (at_round(fact, 0, Term::int(times.clone())), vec![at_round(fact, 0, Term::int(0))])
            }
        };
        let Some(used) = used.iter().map(|premise| known.get(premise).copied()).collect() else {
            return Ok(false);
        };
        premises.push(used);
        known.entry(fact).or_insert(index);
    }
    Ok(known.contains_key(&Term::bool(false)))
}

fn at_round(fact: &Term, depth: usize, round: Term) -> Term {
    fact.rename(&[Step::counter(depth)], &[round])
}

/// What a step shows in every round of the repetitions around it, whose counters are in `ranges`.
fn consequence(
    constraints: &Constraints,
    step: &Step,
    ranges: &[Term],
    smt: &Smt<'_>,
) -> Result<Term, Rejection> {
    let (times, fact, body) = match step {
        Step::Derive { instance, .. } => return constraints.instantiate(std::slice::from_ref(instance)),
        Step::Repeat { times, fact, body } => (times, fact, body),
    };
    let (depth, counter) = (ranges.len(), Step::counter(ranges.len()));
    let ranges = [ranges, &[build::between(0, &counter, times - Int::ONE)]].concat();
    let mut broken = body
        .iter()
        .map(|inner| consequence(constraints, inner, &ranges, smt))
        .collect::<Result<Vec<Term>, _>>()?;
    broken.extend(
        ranges
            .into_iter()
            .chain([fact.clone(), build::not(&at_round(fact, depth, build::add(&counter, &Term::int(1))))]),
    );
    if *times < Int::ZERO || smt.is_satisfiable(&Term::app(Op::And, broken))? {
        return wrong("a repetition in the witness does not hold");
    }
    Ok(build::implies(&at_round(fact, depth, Term::int(0)), &at_round(fact, depth, Term::int(times.clone()))))
}
