//! Invariants for the predicates that a reduction took away.
//!
//! The exact image of an inlined predicate's rules always serves, but it can be huge, and beyond
//! linear arithmetic it needs `exists`. An interpolant says only what the rest of the proof needs.

use super::System;
use super::system::{Predicate, Undo};
use crate::budget::{Attempt, MILLISECOND, Stop, Work};
use crate::smt::Smt;
use crate::smt::spacer::{self, Rule, Verdict};
use crate::term::{Function, Map, OrderedMap, Sort, Term, build, postorder};
use crate::view::horn::{Atom, Clause};

/// Images are tried first, for this long, because they need no search.
const IMAGE_BUDGET: Work = 25 * MILLISECOND;
/// Images with more nodes than this for each predicate are worth a try at interpolants.
const LARGE_IMAGE: usize = 40;
/// What that try may cost, when there are images to fall back on.
const INTERPOLATION_BUDGET: Work = 150 * MILLISECOND;

/// Invariants for `base`, from those of `reduced`, which passes have made of it.
pub fn restore(base: &System, reduced: &System, invariants: &[Term], smt: &Smt<'_>) -> Attempt<Vec<Term>> {
    let inlined: Vec<usize> = reduced
        .undo
        .iter()
        .filter_map(|undo| if let Undo::Image(predicate, ..) = undo { Some(*predicate) } else { None })
        .collect();
    let size = |invariants: &[Term]| {
        postorder(invariants, |_| true).into_iter().map(|term| term.args().len()).sum::<usize>()
    };
    let images = |budget: Work| smt.within(budget, || undone(reduced, invariants.to_vec(), Some(smt)));
    let can_interpolate =
        !inlined.is_empty() && !reduced.undo.iter().any(|undo| matches!(undo, Undo::Cases(..)));
    let mut best = if can_interpolate { unless_given_up(images(IMAGE_BUDGET))? } else { None };
    let is_poor = |found: &Vec<Term>| {
        found.iter().any(Term::has_quantifiers)
            || size(found) > size(invariants) + LARGE_IMAGE * (inlined.len() + 5)
    };
    if can_interpolate && best.as_ref().is_none_or(is_poor) {
        let has_fallback = best.as_ref().is_some_and(|found| !found.iter().any(Term::has_quantifiers));
        let budget = INTERPOLATION_BUDGET * if has_fallback { 1 } else { 8 };
        let found = unless_given_up(smt.within(budget, || {
            interpolants(base, undone(reduced, invariants.to_vec(), None)?, &inlined, smt)
        }))?;
        best = found
            .into_iter()
            .chain(best)
            .min_by_key(|found| (found.iter().any(Term::has_quantifiers), size(found)));
    }
    let mut restored = best.map_or_else(|| images(Work::MAX)?.ok_or(Stop::OutOfBudget), Ok)?;
    restored.truncate(base.predicates.len());
    Ok(restored)
}

fn unless_given_up<T>(result: Attempt<Option<T>>) -> Attempt<Option<T>> {
    if matches!(result, Err(Stop::GaveUp(_))) { Ok(None) } else { result }
}

/// Undoes the passes, last first. Without a session, inlined predicates are left as they are.
fn undone(system: &System, mut invariants: Vec<Term>, smt: Option<&Smt<'_>>) -> Attempt<Vec<Term>> {
    for undo in system.undo.iter().rev() {
        match (undo, smt) {
            (Undo::Replace(predicate, invariant), _) => invariants[*predicate] = invariant.clone(),
            (Undo::Conjoin(predicate, facts), _) => {
                invariants[*predicate] = build::and([facts.clone(), invariants[*predicate].clone()])
            }
            (Undo::Cases(predicate, cases), _) => {
                invariants[*predicate] = build::or(
                    cases.iter().map(|(at, case)| build::and([at.clone(), invariants[*case].clone()])),
                );
            }
            (Undo::Image(predicate, Predicate { params, .. }, clauses), Some(smt)) => {
                let images = clauses.iter().map(|clause| image(clause, params, &invariants, smt));
                invariants[*predicate] = build::or(images.collect::<Attempt<Vec<Term>>>()?);
            }
            (Undo::Image(..), None) => {}
        }
    }
    Ok(invariants)
}

/// What the clause derives, over the parameters of its head.
fn image(clause: &Clause, params: &[Term], invariants: &[Term], smt: &Smt<'_>) -> Attempt<Term> {
    // A clause names its premises' arguments after their parameters, or after numbered copies of them.
    let premise = |(atom, number): (&Atom, usize)| {
        let invariant = &invariants[atom.predicate];
        let copies: Map<Term, Term> = invariant
            .vars()
            .into_iter()
            .filter(|_| number > 0)
            .map(|var| (var.clone(), var.tagged(number)))
            .collect();
        invariant.substitute(&copies)
    };
    let next: Vec<Term> = params.iter().map(|param| param.tagged("next")).collect();
    let step = [clause.constraint.clone(), build::all_equal(&next, clause.head_args())];
    let body = build::and(clause.premises.iter().zip(0..).map(premise).chain(step));
    smt.spend(body.size().min(100_000) as Work / 4)?;
    Ok(smt.eliminate(&body, &next)?.rename(&next, params))
}

/// Solves for the `open` predicates, with the others' invariants put in. What is left has no recursion.
fn interpolants(
    system: &System,
    mut invariants: Vec<Term>,
    open: &[usize],
    smt: &Smt<'_>,
) -> Attempt<Vec<Term>> {
    let declare = |predicate: &usize| {
        (
            *predicate,
            Function::unknown(format!("|{predicate}"), system.params(*predicate).to_vec(), Sort::Bool),
        )
    };
    let functions: OrderedMap<usize, _> = open.iter().map(declare).collect();
    let call =
        |atom: &Atom| functions.get(&atom.predicate).map(|function| Term::call(function, atom.args.clone()));
    let rule = |clause: &Clause| {
        let known = |atom: &Atom| {
            (!functions.contains_key(&atom.predicate)).then(|| system.instantiate(&invariants, atom))
        };
        let broken = clause.head.as_ref().and_then(known).map(|head| build::not(&head));
        let constraint = build::and(
            clause.premises.iter().filter_map(known).chain(broken).chain([clause.constraint.clone()]),
        );
        let rule = Rule {
            premises: clause.premises.iter().filter_map(call).collect(),
            constraint,
            head: clause.head.as_ref().and_then(call),
        };
        (rule.head.is_some() || !rule.premises.is_empty()).then_some(rule)
    };
    let (predicates, rules): (Vec<_>, Vec<Rule>) =
        (functions.values().cloned().collect(), system.clauses().filter_map(rule).collect());
    let Verdict::Safe(found) = spacer::solve(smt, &predicates, &rules, false)? else {
        return Err(Stop::internal("the invariants of a reduced system do not extend"));
    };
    open.iter().zip(found).for_each(|(predicate, invariant)| invariants[*predicate] = invariant);
    Ok(invariants)
}
