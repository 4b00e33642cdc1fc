//! Engine `accelerate`: forward reachability that accelerates whichever cycles are translational.
//!
//! Once a run has taken `x < 1000000: x += 1` twice, it takes it any number of times in one step, and so
//! reaches the exit at once.

use std::sync::Arc;

use super::{Finding, Lane, Shape};
use crate::budget::Attempt;
use crate::horn::Reduced;
use crate::horn::reach::Search;
use crate::smt::Smt;
use crate::term::Theories;

/// Steps in a cycle to accelerate. Longer ones seldom repay the search for them.
const LONGEST_CYCLE: usize = 6;

pub fn lanes(shape: &Shape<'_>) -> Vec<Lane> {
    shape.on_free_clauses(|program| {
        // Bool parameters make few cycles that translate.
        let direct = if program.has_flags() { Lane::direct(run, 150, 1) } else { Lane::direct(run, 35, 6) };
        let lanes = [direct.fading_on_calls(program)]
            .into_iter()
            .chain(program.has_locations().then(|| Lane::direct(run, 400, 4).by_location()));
        if program.direct.require(Theories::REALS).is_ok() {
            return lanes.collect();
        }
        lanes.flat_map(|lane| Lane { weight: 2, ..lane }.abstracted(program).take(1)).collect()
    })
}

pub fn run(reduced: Arc<Reduced>, smt: &Smt<'_>) -> Attempt<Finding> {
    reduced.require(Theories::REALS)?;
    let reached = Search::new(&reduced.system, LONGEST_CYCLE, smt).run()?;
    Ok(Finding::reached(reduced, reached))
}
