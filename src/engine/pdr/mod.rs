//! Engine `pdr`: property-directed reachability (Bradley, VMCAI 2011; Eén, Mishchenko and Brayton,
//! FMCAD 2011) for linear systems, with predecessors by model-based projection.
//!
//! For `x = 0`, `x += 1` and the query `x < 0`: no state within one step has `x < 0`, so `x >= 0` is a
//! lemma there. It also holds one step later, so it is an invariant.
//!
//! Spacer generalizes by interpolation, which suits counters. This drops and adds literals instead,
//! which costs less and suits systems that are mostly control.

mod frames;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use std::sync::Arc;

use super::{Finding, Lane, Shape};
use crate::budget::{Attempt, Stop};
use crate::horn::Reduced;
use crate::horn::{Move, System};
use crate::project::project;
use crate::smt::Smt;
use crate::term::{Evaluator, Linear, Map, Op, Set, Term, Value, build};
use frames::{Cube, Frames, Lemma, Reply};

/// Each rule has a solver of its own.
const MOST_RULES: usize = 100;
/// Adding bounds takes a check for each pair, so a cube with more is left alone.
const MOST_BOUNDS_TO_ADD: usize = 5;

/// States from which `rule` leads into the parent's cube, and so on to a failure.
struct Obligation {
    predicate: Option<usize>,
    cube: Cube,
    parent: Option<(usize, usize)>,
}

struct Search<'a> {
    system: &'a System,
    smt: &'a Smt<'a>,
    frames: Frames<'a>,
    /// How often each literal has stayed in a lemma; the others are tried for dropping first.
    activity: Map<Term, usize>,
}

pub fn lanes(shape: &Shape<'_>) -> Vec<Lane> {
    shape.on_clauses(|program| {
        let direct = if program.has_flags() { Lane::direct(run, 0, 10) } else { Lane::direct(run, 10, 6) };
        [direct].into_iter().chain(direct.abstracted(program).take(2)).collect()
    })
}

pub fn run(reduced: Arc<Reduced>, smt: &Smt<'_>) -> Attempt<Finding> {
    let system = &reduced.system;
    if !system.is_linear() || system.rules.len() > MOST_RULES {
        return Err(Stop::because(format!(
            "it needs at most {MOST_RULES} clauses, each with at most one premise"
        )));
    }
    let mut search =
        Search { system, smt, frames: Frames::new(system, reduced.lemmas(), smt), activity: Map::default() };
    loop {
        search.frames.assume(reduced.lemmas());
        if let Some(moves) = search.block_failures()? {
            return Ok(Finding::Derivation(reduced.clone(), moves));
        }
        if let Some(invariants) = search.propagate()? {
            return Ok(Finding::Invariants(reduced.clone(), invariants));
        }
    }
}

/// An equation as two bounds, so that one of them can be dropped.
fn halves(literal: Term) -> Vec<Term> {
    match literal.args() {
        [left, right] if literal.is(&Op::Eq) && !left.is(&Op::Mod) => {
            vec![build::le(left, right), build::le(right, left)]
        }
        _ => vec![literal],
    }
}

impl Search<'_> {
    /// Strengthens the frames until the last excludes the queries, or finds a derivation.
    fn block_failures(&mut self) -> Attempt<Option<Vec<Move>>> {
        let depth = self.frames.depth;
        let mut obligations = vec![Obligation { predicate: None, cube: Vec::new(), parent: None }];
        let mut queue = BinaryHeap::from([(Reverse(depth + 1), 0)]);
        while let Some((Reverse(level), index)) = queue.pop() {
            let (target, cube) = (obligations[index].predicate, obligations[index].cube.clone());
            if target.is_some_and(|predicate| {
                self.frames.lemmas.iter().any(|lemma| lemma.covers(predicate, &cube, level))
            }) {
                continue;
            }
            match (self.frames.ask(target, &cube, level)?, target) {
                (Reply::Blocked(_), None) => {}
                (Reply::Blocked(core), Some(predicate)) => {
                    let reached = self.learn(predicate, core, level)?;
                    queue.extend((reached < depth).then_some((Reverse(reached + 1), index)));
                }
                (Reply::Reached(rule), _) => {
                    let clause = &self.system.rules[rule].clause;
                    let Some(source) = clause.source() else {
                        return self.trace(&obligations, rule, index).map(Some);
                    };
                    let params: Set<&Term> = self.system.params(source).iter().collect();
                    let before = project(
                        &self.entering(rule, &cube),
                        |var| !params.contains(var),
                        &self.frames.model(rule)?,
                    )?;
                    self.smt.spend(100 + 3 * params.len() as u64)?;
                    queue.extend([(Reverse(level), index), (Reverse(level - 1), obligations.len())]);
                    obligations.push(Obligation {
                        predicate: Some(source),
                        cube: before.into_iter().flat_map(halves).collect(),
                        parent: Some((index, rule)),
                    });
                }
            }
        }
        Ok(None)
    }

    /// The rule's constraint, and that its head is in the cube.
    fn entering(&self, rule: usize, cube: &[Term]) -> Term {
        let clause = &self.system.rules[rule].clause;
        let params = clause.target().map_or(&[][..], |target| self.system.params(target));
        build::and([build::and(cube.to_vec()).rename(params, clause.head_args()), clause.constraint.clone()])
    }

    fn blocked(&mut self, predicate: usize, cube: &[Term], level: usize) -> Attempt<Option<Cube>> {
        Ok(if let Reply::Blocked(core) = self.frames.ask(Some(predicate), cube, level)? {
            Some(core)
        } else {
            None
        })
    }

    /// Widens a blocked cube into a lemma, at as high a level as it holds, and returns the level.
    fn learn(&mut self, predicate: usize, mut cube: Cube, mut level: usize) -> Attempt<usize> {
        let mut order = cube.clone();
        order.sort_by_key(|literal| self.activity.get(literal).copied().unwrap_or(0));
        for literal in order {
            let rest: Cube = cube.iter().filter(|other| **other != literal).cloned().collect();
            if rest.len() < cube.len() && !rest.is_empty() {
                cube = self.blocked(predicate, &rest, level)?.unwrap_or(cube);
            }
        }
        while let Some(wider) = self.add_bounds(predicate, &cube, level)? {
            cube = wider;
        }
        while level < self.frames.depth && self.blocked(predicate, &cube, level + 1)?.is_some() {
            level += 1;
        }
        cube.iter().for_each(|literal| *self.activity.entry(literal.clone()).or_default() += 1);
        self.frames.add(Lemma { predicate, cube, level }).map(|()| level)
    }

    /// Replaces two bounds by their sum, which relates variables where a projection has only constants.
    fn add_bounds(&mut self, predicate: usize, cube: &[Term], level: usize) -> Attempt<Option<Cube>> {
        let bounds: Vec<(&Term, Linear)> =
            cube.iter().filter_map(|literal| Some((literal, Linear::at_most_zero(literal)?))).collect();
        for (index, (first, a)) in bounds.iter().enumerate().filter(|_| bounds.len() <= MOST_BOUNDS_TO_ADD) {
            for (second, b) in bounds[..index].iter().filter(|(_, b)| !(a + b).is_constant()) {
                let others = cube.iter().filter(|literal| literal != first && literal != second).cloned();
                if let Some(core) = self.blocked(
                    predicate,
                    &others.chain([build::nonpositive(&(a + b))]).collect::<Cube>(),
                    level,
                )? {
                    return Ok(Some(core));
                }
            }
        }
        Ok(None)
    }

    /// Opens a frame and moves lemmas up. Two frames that are equal are an inductive invariant.
    fn propagate(&mut self) -> Attempt<Option<Vec<Term>>> {
        self.frames.depth += 1;
        for level in 1..self.frames.depth {
            let here: Vec<Lemma> =
                self.frames.lemmas.iter().filter(|lemma| lemma.level == level).cloned().collect();
            for Lemma { predicate, cube, .. } in here {
                if let Some(cube) = self.blocked(predicate, &cube, level + 1)? {
                    self.frames.add(Lemma { predicate, cube, level: level + 1 })?;
                }
            }
            if self.frames.lemmas.iter().all(|lemma| lemma.level != level) {
                return Ok(Some(self.frames.at(level)));
            }
        }
        Ok(None)
    }

    /// Follows the obligations forward from a fact; every state of a cube leads into the next.
    fn trace(&self, obligations: &[Obligation], first_rule: usize, first: usize) -> Attempt<Vec<Move>> {
        let (mut moves, mut state) = (Vec::new(), Vec::new());
        for (index, rule) in
            std::iter::successors(Some((first, first_rule)), |(index, _)| obligations[*index].parent)
        {
            let clause = &self.system.rules[rule].clause;
            let here = build::all_equal(clause.premises.first().map_or(&[], |premise| &premise.args), &state);
            let model = self.smt.model(&build::and([here, self.entering(rule, &obligations[index].cube)]))?;
            let values = model
                .and_then(|model| Evaluator::new(&model).values(clause.head_args()))
                .ok_or_else(Stop::undefined)?;
            state = values.iter().map(Value::term).collect();
            moves.push(Move::Apply {
                rule,
                premises: moves.len().checked_sub(1).into_iter().collect(),
                values,
            });
        }
        Ok(moves)
    }
}
