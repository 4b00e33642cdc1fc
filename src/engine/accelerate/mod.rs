//! Engine `accelerate`: forward reachability that accelerates whichever cycles are translational.

use super::{Finding, Task};
use crate::budget::Attempt;
use crate::horn::Form;
use crate::horn::reach::Search;
use crate::smt::Smt;

const LONGEST_CYCLE: usize = 6;

pub fn run(task: &Task, form: Form, smt: &Smt<'_>) -> Attempt<Finding> {
    let reduced = task.reduced(form, smt)?;
    let reached = Search::new(&reduced.system, LONGEST_CYCLE, smt).run()?;
    Ok(Finding::reached(reduced, reached))
}
