//! Recovers a control-flow graph: each reachable value of the Bool parameters becomes a predicate.

use super::System;
use super::system::{Predicate, Undo};
use crate::budget::{Attempt, Stop};
use crate::smt::Smt;
use crate::term::{Evaluator, OrderedMap, Term, Value, bind, build};
use crate::view::horn::{Atom, Clause};

/// Bool parameters that may make up a program counter; more are left as data.
const MOST_BITS: usize = 14;
/// Predicates after the split. Each needs an invariant of its own.
const MOST_LOCATIONS: usize = 600;
/// A program counter has few successors; Bool parameters that have many are data.
const EDGES_PER_LOCATION: usize = 5;

pub fn applies(system: &System) -> bool {
    let bits = |clause: &Clause| clause.head_args().iter().filter(|arg| arg.is_bool()).count();
    system.is_linear() && (1..=MOST_BITS).contains(&system.clauses().map(bits).max().unwrap_or(0))
}

fn bits_and_numbers(terms: &[Term]) -> (Vec<Term>, Vec<Term>) {
    terms.iter().cloned().partition(Term::is_bool)
}

pub fn run(whole: &System, smt: &Smt<'_>) -> Attempt<System> {
    let mut system = whole.clone();
    system.rules.clear();
    let mut locations: OrderedMap<(usize, Vec<Term>), usize> = OrderedMap::default();
    let mut solver = smt.solver()?;
    // Round 0 takes the facts, and each later round the rules that leave one location.
    for round in 0.. {
        let from = match round {
            0 => None,
            _ if round > locations.len() => break,
            _ => locations.get_index(round - 1).map(|(location, predicate)| (location.clone(), *predicate)),
        };
        for rule in whole
            .rules
            .iter()
            .filter(|rule| rule.clause.source() == from.as_ref().map(|((source, _), _)| *source))
        {
            let mut clause = Clause { premises: Vec::new(), ..rule.clause.clone() };
            if let Some(((source, values), predicate)) = &from {
                let (bits, numbers) = bits_and_numbers(whole.params(*source));
                clause = clause.substitute(&mut bind(&bits, values));
                clause.premises.push(Atom { predicate: *predicate, args: numbers });
                smt.spend(200)?;
            }
            let (bits, numbers) = bits_and_numbers(clause.head_args());
            let (vars, mut elsewhere) = (Term::vars_of(&bits), clause.constraint.clone());
            while let Some(model) = solver.satisfy(&elsewhere, &vars)? {
                let values: Vec<Term> = Evaluator::new(&model)
                    .values(&bits)
                    .ok_or_else(Stop::undefined)?
                    .iter()
                    .map(Value::term)
                    .collect();
                let arrives = build::all_equal(&bits, &values);
                let head = clause.target().map(|target| {
                    let predicate = *locations.entry((target, values)).or_insert_with(|| {
                        let params = bits_and_numbers(whole.params(target)).1;
                        system.predicates.push(Predicate { params, source: whole.predicates[target].source });
                        system.predicates.len() - 1
                    });
                    Atom { predicate, args: numbers.clone() }
                });
                let constraint = build::and([arrives.clone(), clause.constraint.clone()]);
                system.add(&Clause { premises: clause.premises.clone(), constraint, head }, &rule.origin);
                if locations.len() > MOST_LOCATIONS
                    || system.rules.len() > EDGES_PER_LOCATION * (round + whole.rules.len() + 8)
                {
                    return Err(Stop::because("the Bool parameters take too many values to split on"));
                }
                elsewhere = build::and([elsewhere, build::not(&arrives)]);
            }
        }
    }
    let mut cases: OrderedMap<usize, Vec<(Term, usize)>> =
        whole.clauses().filter_map(Clause::target).map(|p| (p, Vec::new())).collect();
    for ((source, values), predicate) in locations {
        cases[&source]
            .push((build::all_equal(&bits_and_numbers(whole.params(source)).0, &values), predicate));
    }
    system.undo.extend(cases.into_iter().map(|(predicate, cases)| Undo::Cases(predicate, cases)));
    Ok(system)
}
