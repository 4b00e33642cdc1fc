//! Removes predicates that are never derived or lead to no query, and inlines those that are not
//! recursive, so that one is left for each loop.

use std::sync::Arc;

use super::System;
use super::system::{Origin, Rule, Undo};
use crate::term::{Term, build, deep};
use crate::view::horn::Clause;

/// Inlining may add this many rules for each predicate that it removes.
const GROWTH: isize = 2;

pub fn run(system: &mut System) {
    prune(system);
    while let Some(predicate) = cheapest(system) {
        inline(system, predicate);
    }
    prune(system);
}

fn prune(system: &mut System) {
    let count = system.predicates.len();
    let (mut present, mut derived, mut needed) = (vec![false; count], vec![false; count], vec![false; count]);
    system
        .clauses()
        .flat_map(|clause| clause.premises.iter().chain(&clause.head))
        .for_each(|atom| present[atom.predicate] = true);
    let can_fire =
        |clause: &Clause, derived: &[bool]| clause.premises.iter().all(|premise| derived[premise.predicate]);
    let is_wanted = |clause: &Clause, needed: &[bool]| clause.target().is_none_or(|target| needed[target]);
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for clause in system.clauses() {
            if can_fire(clause, &derived) {
                changed |=
                    clause.target().is_some_and(|target| !std::mem::replace(&mut derived[target], true));
                if is_wanted(clause, &needed) {
                    clause.premises.iter().for_each(|premise| {
                        changed |= !std::mem::replace(&mut needed[premise.predicate], true)
                    });
                }
            }
        }
    }
    system.rules.retain(|rule| can_fire(&rule.clause, &derived) && is_wanted(&rule.clause, &needed));
    let gone = (0..count).filter(|predicate| present[*predicate] && !needed[*predicate]);
    system.undo.extend(gone.map(|predicate| Undo::Replace(predicate, Term::bool(derived[predicate]))));
}

fn cheapest(system: &System) -> Option<usize> {
    let count = system.predicates.len();
    let (mut definitions, mut uses, mut excluded) =
        (vec![0_isize; count], vec![0_isize; count], vec![false; count]);
    for clause in system.clauses() {
        clause.target().iter().for_each(|target| definitions[*target] += 1);
        for (number, premise) in clause.premises.iter().enumerate() {
            let repeated =
                clause.premises[..number].iter().any(|earlier| earlier.predicate == premise.predicate);
            uses[premise.predicate] += 1;
            excluded[premise.predicate] |= repeated || clause.target() == Some(premise.predicate);
        }
    }
    let growth = |predicate: &usize| {
        definitions[*predicate] * uses[*predicate] - definitions[*predicate] - uses[*predicate]
    };
    let candidates = (0..count).filter(|p| !excluded[*p] && definitions[*p] > 0 && uses[*p] > 0);
    candidates.min_by_key(growth).filter(|predicate| growth(predicate) <= GROWTH)
}

fn inline(system: &mut System, predicate: usize) {
    let definitions: Vec<Rule> =
        system.rules.extract_if(.., |rule| rule.clause.target() == Some(predicate)).collect();
    let position =
        |rule: &Rule| rule.clause.premises.iter().position(|premise| premise.predicate == predicate);
    let users: Vec<Rule> = system.rules.extract_if(.., |rule| position(rule).is_some()).collect();
    for (user, position) in users.iter().filter_map(|user| Some((user, position(user)?))) {
        for definition in &definitions {
            resolve(system, user, position, definition);
        }
    }
    let clauses = definitions.into_iter().map(|rule| rule.clause).collect();
    system.undo.push(Undo::Image(predicate, system.predicates[predicate].clone(), clauses));
}

/// Adds the rule that uses `definition` for one premise of `user`.
pub fn resolve(system: &mut System, user: &Rule, position: usize, definition: &Rule) {
    let mut apart =
        definition.clause.vars().into_iter().map(|var| (var.clone(), system.fresh_local(&var))).collect();
    let inner = definition.clause.substitute(&mut apart);
    let mut outer = user.clause.clone();
    let replaced = outer.premises.remove(position);
    outer = outer.substitute(&mut crate::term::bind(&replaced.args, inner.head_args()));
    outer.premises.splice(position..position, inner.premises.iter().cloned());
    outer.constraint = build::and([inner.constraint, outer.constraint]);

    let premise = |number: usize| Arc::new(Origin::Premise(number));
    let derivation = graft(&definition.origin, &|number| premise(position + number));
    let origin = graft(&user.origin, &|number| match number.cmp(&position) {
        std::cmp::Ordering::Less => premise(number),
        std::cmp::Ordering::Equal => derivation.clone(),
        std::cmp::Ordering::Greater => premise(number + inner.premises.len() - 1),
    });
    system.add(&outer, &origin);
}

fn graft(origin: &Origin, premise: &impl Fn(usize) -> Arc<Origin>) -> Arc<Origin> {
    match origin {
        Origin::Premise(number) => premise(*number),
        Origin::Clause(index, parts) => {
            Arc::new(Origin::Clause(*index, deep(|| parts.iter().map(|part| graft(part, premise)).collect())))
        }
    }
}
