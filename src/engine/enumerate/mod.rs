//! Engine `enumerate`: the terms of the grammars, smallest first.

mod divide;
mod examples;

use std::sync::Arc;

use super::{Finding, Lane, Shape, Task};
use crate::budget::{Attempt, Stop};
use crate::problem::{Grammar, Witness};
use crate::search::bank::{Bank, Language, Rules, advance};
use crate::search::cegis::{self, Point, Verifier};
use crate::smt::Smt;
use crate::term::{Int, Term};
use crate::view::Spec;
use examples::Examples;

const MOST_CONSTANTS: usize = 24;

fn grammars(spec: &Spec) -> Attempt<Vec<&Grammar>> {
    let grammars: Option<Vec<&Grammar>> =
        spec.unknowns.iter().map(|unknown| unknown.grammar.as_deref()).collect();
    grammars
        .filter(|grammars| !grammars.is_empty())
        .ok_or_else(|| Stop::because("it needs a grammar for every function"))
}

fn compile(spec: &Spec, without_conditionals: bool) -> Attempt<Vec<Rules>> {
    let seeds =
        (0..=3).map(Int::from).chain(spec.constants()).flat_map(|constant| [constant.clone(), -constant]);
    let constants: Vec<Int> =
        seeds.collect::<crate::term::OrderedSet<Int>>().into_iter().take(MOST_CONSTANTS).collect();
    let rules = |(grammar, unknown): (&Grammar, &crate::problem::Unknown)| {
        Rules::new(&Language {
            grammar,
            params: &unknown.function.params,
            constants: &constants,
            without_conditionals,
        })
    };
    grammars(spec)?.into_iter().zip(&spec.unknowns).map(rules).collect()
}

pub fn lanes(shape: &Shape<'_>) -> Vec<Lane> {
    if !shape.has_grammar {
        return Vec::new();
    }
    let divides = divide::has_conditionals(shape.task.spec()).then(|| Lane::new(divide::run, 30, 3));
    [Lane::new(run, 0, 3)].into_iter().chain(divides).collect()
}

/// CEGIS on whole terms, so the answer is a smallest one.
pub fn run(task: &Task, smt: &Smt<'_>) -> Attempt<Finding> {
    let spec = task.spec();
    let rules = compile(spec, false)?;
    let mut verifier = Verifier::new(spec, &task.points, smt);
    let mut points: Vec<Arc<Point>> = Vec::new();
    let mut examples = Examples::new(spec);
    loop {
        let Some(bodies) = smallest(task, &rules, &mut examples, smt)? else {
            // With nested invocations, terms that agree on the known arguments may differ on others.
            return if rules.iter().all(|rules| rules.is_complete) && !spec.is_nested() {
                Ok(Finding::Infeasible(Witness::Exhausted(cegis::instances(spec, &points))))
            } else {
                Err(Stop::because("no term that it can tell apart is a solution"))
            };
        };
        if !verifier.refute(&bodies, &mut points)? {
            return Ok(Finding::Small(bodies));
        }
        examples.add(&points[points.len() - 1], &cegis::normal_forms(&bodies)?);
    }
}

/// The first terms that meet the examples; `None` once every behaviour has been tried.
fn smallest(
    task: &Task,
    rules: &[Rules],
    examples: &mut Examples<'_>,
    smt: &Smt<'_>,
) -> Attempt<Option<Vec<Term>>> {
    let mut banks: Vec<Bank<'_>> =
        rules.iter().enumerate().map(|(index, rules)| examples.bank(index, rules)).collect();
    while !banks.iter().all(Bank::is_closed) {
        for growing in 0..banks.len() {
            let (before, rest) = banks.split_at_mut(growing);
            let Some((bank, after)) = rest.split_first_mut() else { continue };
            let tried = bank.tried;
            // Each new term is tried with every combination of the other functions' terms so far.
            let found = bank.grow(smt, |bank, symbol, index| {
                if symbol != 0 {
                    return Ok(None);
                }
                if before.is_empty() && after.is_empty() {
                    return Ok(examples.are_met(&[bank], &[index], smt)?.then(|| vec![bank.term(0, index)]));
                }
                let all: Vec<&Bank<'_>> = before.iter().chain([&*bank]).chain(&*after).collect();
                let ranges: Vec<_> = (0..all.len())
                    .map(|f| if f == growing { index..index + 1 } else { 0..all[f].count(0) })
                    .collect();
                let mut chosen: Vec<usize> = ranges.iter().map(|range| range.start).collect();
                let mut more = !ranges.iter().any(|range| range.is_empty());
                while more && !examples.are_met(&all, &chosen, smt)? {
                    more = advance(&mut chosen, &ranges);
                }
                Ok(more.then(|| all.iter().zip(&chosen).map(|(bank, index)| bank.term(0, *index)).collect()))
            });
            task.report_terms(bank.tried - tried);
            if let Some(bodies) = found? {
                return Ok(Some(bodies));
            }
        }
    }
    Ok(None)
}
