//! The lanes for a task. Each engine says which it wants; this lists the engines.

use crate::budget::{MILLISECOND, Work};
use crate::engine::{self, Engine, Lane, Procedure, Shape, Stay, Task};

/// An engine, the lanes that it asks for, and what it runs if the user names it and it asks for none.
type Entry = (Engine, fn(&Shape<'_>) -> Vec<Lane>, Procedure);

/// Of lanes that are due together, the earlier here starts first.
const ENGINES: &[Entry] = &[
    (Engine::Query, engine::query::lanes, engine::query::run),
    (Engine::Deduce, engine::deduce::lanes, engine::deduce::run),
    (Engine::Enumerate, engine::enumerate::lanes, engine::enumerate::run),
    (Engine::Ssi, engine::single_invocation::ssi_lanes, engine::single_invocation::ssi),
    (Engine::Cegqi, engine::single_invocation::cegqi_lanes, engine::single_invocation::cegqi),
    (Engine::Learn, engine::learn::lanes, engine::learn::run),
    (Engine::Concolic, engine::concolic::lanes, engine::concolic::run),
    (Engine::Sweep, engine::sweep::lanes, |task, smt| engine::sweep::run(task.horn()?.direct.clone(), smt)),
    (Engine::Algebra, engine::algebra::lanes, |task, smt| {
        engine::algebra::run(task.horn()?.direct.clone(), smt)
    }),
    (Engine::Lemmas, engine::lemmas::lanes, |task, smt| {
        engine::lemmas::run(task.horn()?.direct.clone(), smt)
    }),
    (Engine::Pdr, engine::pdr::lanes, |task, smt| engine::pdr::run(task.horn()?.direct.clone(), smt)),
    (Engine::Cegar, engine::cegar::lanes, |task, smt| engine::cegar::run(task.horn()?.direct.clone(), smt)),
    (Engine::Accelerate, engine::accelerate::lanes, |task, smt| {
        engine::accelerate::run(task.horn()?.direct.clone(), smt)
    }),
    (Engine::Spacer, engine::spacer::lanes, |task, smt| {
        engine::spacer::run(task.horn()?.direct.clone(), smt)
    }),
    (Engine::Table, engine::table::lanes, |task, smt| engine::table::run(task.horn()?.direct.clone(), smt)),
    (Engine::At, engine::at::lanes, |task, smt| engine::at::run(task.horn()?.direct.clone(), smt)),
    (Engine::Bmc, engine::bmc::lanes, |task, smt| engine::bmc::run(task.horn()?.direct.clone(), smt)),
];

/// Copies of a parallel lane wait this long, so that a problem it decides at once costs one context.
const COPY_DELAY: Work = 10 * MILLISECOND;
/// Each copy holds a context of 17 MB.
const MOST_COPIES: usize = 16;

/// With `chosen` engines, all of them run, if only to say why they do not apply.
pub fn lanes(task: &Task, chosen: &[Engine], cores: usize) -> Vec<(Engine, Lane)> {
    let shape = Shape::of(task);
    let (mut lanes, mut unasked) = (Vec::new(), Vec::new());
    for (engine, wanted, run) in
        ENGINES.iter().filter(|(engine, ..)| chosen.is_empty() || chosen.contains(engine))
    {
        let wanted = wanted(&shape);
        unasked.extend((wanted.is_empty() && !chosen.is_empty()).then(|| (*engine, Lane::new(*run, 0, 2))));
        lanes.extend(wanted.into_iter().map(|lane| (*engine, lane)));
    }
    lanes.extend(unasked);
    if let Some((engine, lane)) = lanes.iter().copied().find(|(_, lane)| lane.stay == Stay::Parallel) {
        let lasting = lanes.iter().filter(|(_, lane)| lane.stay != Stay::Brief).count();
        let copy = (engine, Lane { delay: lane.delay + COPY_DELAY, ..lane });
        lanes.extend(std::iter::repeat_n(copy, cores.saturating_sub(lasting).min(MOST_COPIES)));
    }
    let lead = lanes.iter().map(|(_, lane)| lane.lead).max().unwrap_or(0);
    lanes.iter_mut().for_each(|(_, lane)| lane.delay += lead - lane.lead);
    let earliest = lanes.iter().map(|(_, lane)| lane.delay).min().unwrap_or(0);
    lanes.iter_mut().for_each(|(_, lane)| lane.delay -= earliest);
    lanes
}
