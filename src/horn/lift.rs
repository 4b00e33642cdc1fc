//! From a derivation in a reduced system to a trace of the user's own constraints.
//!
//! The rules' origins say which constraints to chain. Z3 then finds values for everything that the
//! reduction dropped, with the values that it kept as a guide.

use super::System;
use super::system::Origin;
use crate::problem::{Instance, Step};
use crate::smt::{Attempt, Smt, Stop};
use crate::term::{Int, Substitution, Term, Value, build, deep};
use crate::view::horn::Horn;

/// A repetition in which dropped variables do not move in equal steps is written out, up to this length.
const MOST_UNROLLED: usize = 3000;
const MOST_REFINEMENTS: usize = 8;

/// One step of a derivation; `premises` and `from` are indices of earlier moves.
#[derive(Clone)]
pub enum Move {
    Apply {
        rule: usize,
        premises: Vec<usize>,
        values: Vec<Value>,
    },
    /// A cycle of linear rules that adds the same amounts each time, and ends at `values`.
    Cycle {
        rules: Vec<usize>,
        from: usize,
        times: Int,
        values: Vec<Value>,
    },
}

pub fn lift(horn: &Horn, system: &System, moves: &[Move], smt: &Smt<'_>) -> Attempt<Vec<Step>> {
    // Dropped variables often settle in the first rounds, or are set in the last for what follows.
    let has_cycles = moves.iter().any(|one| matches!(one, Move::Cycle { .. }));
    for (peeled, most_unrolled) in
        [(0, 1), (2, 5), (2, MOST_UNROLLED)].into_iter().take(if has_cycles { 3 } else { 1 })
    {
        let mut plan =
            Plan { horn, system, conditions: Vec::new(), repeated: Vec::new(), steps: Vec::new(), copies: 0 };
        let mut facts: Vec<Vec<Term>> = Vec::new();
        for one in moves {
            facts.push(plan.add(one, &facts, peeled, most_unrolled));
        }
        if let Some(steps) = plan.solve(smt)? {
            return Ok(steps);
        }
    }
    Err(Stop::because("it found a failure, but could not write it as a trace of the original constraints"))
}

/// Steps whose values are still variables.
struct Plan<'a> {
    horn: &'a Horn,
    system: &'a System,
    conditions: Vec<Term>,
    /// Conditions on the counter, with how many times they must hold.
    repeated: Vec<(Term, Int)>,
    steps: Vec<Step>,
    copies: usize,
}

impl Plan<'_> {
    /// Returns the arguments of the fact that the move derives.
    fn add(&mut self, one: &Move, facts: &[Vec<Term>], peeled: usize, most_unrolled: usize) -> Vec<Term> {
        let (last_rule, values, fact) = match one {
            Move::Apply { rule, premises, values } => {
                let premises: Vec<Vec<Term>> = premises.iter().map(|index| facts[*index].clone()).collect();
                (*rule, values, self.unfold(&self.system.rules[*rule].origin, &premises, false))
            }
            Move::Cycle { rules, from, times, values } => {
                let mut fact = facts[*from].clone();
                if let Some(times) = usize::try_from(times).ok().filter(|times| *times <= most_unrolled) {
                    (0..times).for_each(|_| fact = self.go_round(rules, fact.clone(), false));
                } else {
                    (0..peeled).for_each(|_| fact = self.go_round(rules, fact.clone(), false));
                    fact = self.repeat(rules, &fact, times - 2 * peeled);
                    (0..peeled).for_each(|_| fact = self.go_round(rules, fact.clone(), false));
                }
                (rules[rules.len() - 1], values, fact)
            }
        };
        if let Some(target) = self.system.rules[last_rule].clause.target() {
            let kept = &self.system.predicates[target];
            let args = crate::term::bind(&self.horn.predicates[kept.source].params, &fact);
            self.conditions.extend(
                kept.params.iter().zip(values).map(|(param, value)| build::eq(&args[param], &value.term())),
            );
        }
        fact
    }

    fn go_round(&mut self, rules: &[usize], fact: Vec<Term>, moving: bool) -> Vec<Term> {
        rules.iter().fold(fact, |fact, rule| self.unfold(&self.system.rules[*rule].origin, &[fact], moving))
    }

    /// A fresh value for a variable: in a repetition, a base plus a stride for each round.
    fn copy(&self, var: &Term, moving: bool) -> Term {
        let base = var.tagged(self.copies);
        if moving && !var.is_bool() {
            build::add(&base, &build::mul(&base.tagged("stride"), &Step::counter()))
        } else {
            base
        }
    }

    fn unfold(&mut self, origin: &Origin, premises: &[Vec<Term>], moving: bool) -> Vec<Term> {
        let (index, parts) = match origin {
            Origin::Premise(number) => return premises[*number].clone(),
            Origin::Clause(index, parts) => (*index, parts),
        };
        let given: Vec<Vec<Term>> =
            deep(|| parts.iter().map(|part| self.unfold(part, premises, moving)).collect());
        self.copies += 1;
        let (clause, constraint) = &self.horn.clauses[index];
        let bindings: Vec<(Term, Term)> =
            clause.vars().into_iter().map(|var| (var.clone(), self.copy(&var, moving))).collect();
        let clause = clause.substitute(&mut bindings.iter().cloned().collect());
        self.conditions.extend(
            clause.premises.iter().zip(&given).map(|(premise, args)| build::all_equal(&premise.args, args)),
        );
        self.conditions.push(clause.constraint.clone());
        let fact = clause.head.as_ref().map_or(Term::bool(false), |head| {
            Term::call(&self.horn.predicates[head.predicate], head.args.clone())
        });
        self.steps.push(Step::Derive { instance: Instance { constraint: *constraint, bindings }, fact });
        clause.head_args().to_vec()
    }

    fn repeat(&mut self, rules: &[usize], start: &[Term], times: Int) -> Vec<Term> {
        let target = self.system.rules[rules[rules.len() - 1]].clause.target().unwrap_or_default();
        let predicate = &self.horn.predicates[self.system.predicates[target].source];
        self.copies += 1;
        let state: Vec<Term> = predicate.params.iter().map(|param| self.copy(param, true)).collect();
        let at =
            |round: Term| Term::substitute_all(&state, &Substitution::from_iter([(Step::counter(), round)]));
        self.conditions.push(build::all_equal(start, &at(Term::int(0))));

        let (first_condition, first_step) = (self.conditions.len(), self.steps.len());
        let after = self.go_round(rules, state.clone(), true);
        self.conditions.push(build::all_equal(&after, &at(build::add(&Step::counter(), &Term::int(1)))));
        self.repeated.push((build::and(self.conditions.split_off(first_condition)), times.clone()));
        let body = self
            .steps
            .drain(first_step..)
            .filter_map(|step| if let Step::Derive { instance, .. } = step { Some(instance) } else { None });
        let step = Step::Repeat {
            times: times.clone(),
            fact: Term::call(predicate, state.clone()),
            body: body.collect(),
        };
        self.steps.push(step);
        at(Term::int(times))
    }

    /// Requires each repetition at a few rounds, and adds any round at which the values fail.
    fn solve(mut self, smt: &Smt<'_>) -> Attempt<Option<Vec<Step>>> {
        let counter = Step::counter();
        let at = |condition: &Term, round: Term| condition.rename(std::slice::from_ref(&counter), &[round]);
        for (condition, times) in &self.repeated {
            self.conditions
                .extend([Int::ZERO, Int::ONE, times - 1].map(|round| at(condition, Term::int(round))));
        }
        let terms = self.steps.iter().flat_map(Step::terms);
        let vars: Vec<Term> = Term::vars_of(terms).into_iter().filter(|var| *var != counter).collect();
        for _ in 0..MOST_REFINEMENTS {
            let Some(model) = smt.satisfy(&build::and(self.conditions.clone()), &vars)? else {
                return Ok(None);
            };
            let mut values: Substitution =
                model.into_iter().map(|(var, value)| (var, value.term())).collect();
            let required = self.conditions.len();
            for (condition, times) in &self.repeated {
                let fails = build::and([
                    build::between(0, &counter, times - 1),
                    build::not(&condition.substitute_cached(&mut values)),
                ]);
                if let Some(round) = smt.satisfy(&fails, std::slice::from_ref(&counter))? {
                    self.conditions.push(at(condition, round[&counter].term()));
                }
            }
            if self.conditions.len() == required {
                self.steps.iter_mut().for_each(|step| step.substitute(&mut values));
                return Ok(Some(self.steps));
            }
        }
        Ok(None)
    }
}
