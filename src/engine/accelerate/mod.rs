//! Engine `accelerate`: forward reachability that accelerates whichever cycles are translational.

use super::{Finding, Lane, Shape, Task};
use crate::budget::Attempt;
use crate::horn::Form;
use crate::horn::reach::Search;
use crate::smt::Smt;
use crate::term::Theories;

const LONGEST_CYCLE: usize = 6;

pub fn lanes(shape: &Shape<'_>) -> Vec<Lane> {
    if !shape.is_within(Theories::NONE) {
        return Vec::new();
    }
    shape.on_free_clauses(|program| {
        // Bool parameters make few cycles that translate.
        let direct = if program.has_flags() { Lane::new(run, 150, 1) } else { Lane::new(run, 35, 6) };
        let by_location = Lane::new(|task, smt| run_on(task, Form::ByLocation, smt), 400, 4);
        [direct].into_iter().chain(program.has_locations().then_some(by_location)).collect()
    })
}

pub fn run(task: &Task, smt: &Smt<'_>) -> Attempt<Finding> {
    task.require(Theories::NONE)?;
    run_on(task, Form::Direct, smt)
}

fn run_on(task: &Task, form: Form, smt: &Smt<'_>) -> Attempt<Finding> {
    let reduced = task.reduced(form, smt)?;
    let reached = Search::new(&reduced.system, LONGEST_CYCLE, smt).run()?;
    Ok(Finding::reached(reduced, reached))
}
