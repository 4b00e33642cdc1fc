//! Faults to inject in tests: `CONCLIA_FAULT=KIND:ENGINE`. Release builds have none.

use crate::engine::{Engine, Finding, Task};
use crate::problem::Witness;

/// What the engine claims in place of running, if it is told to lie.
pub fn inject(engine: Engine, task: &Task) -> Option<Finding> {
    let fault = cfg!(debug_assertions).then(|| std::env::var("CONCLIA_FAULT").ok())??;
    match fault.strip_suffix(&format!(":{engine}"))? {
        "panic" => panic!("injected fault"),
        "abort" => std::process::abort(),
        "exit" => std::process::exit(114),
        "hang" => loop {
            std::thread::park();
        },
        "wrong-solution" => {
            Some(Finding::Small(task.unknowns.iter().map(|unknown| unknown.any_body()).collect()))
        }
        "wrong-refutation" => Some(Finding::Infeasible(Witness::Points(Vec::new()))),
        _ => None,
    }
}
