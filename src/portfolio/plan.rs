//! The lanes for a task: cheap and complete procedures first, general search later.

use crate::budget::{Attempt, MILLISECOND, Work};
use crate::engine::{self, Engine, Finding, Task};
use crate::horn::Form::{ByLocation, Direct};
use crate::horn::Program;
use crate::smt::Smt;

type Procedure = fn(&Task, &Smt<'_>) -> Attempt<Finding>;

#[derive(Clone, Copy)]
pub struct Lane {
    pub engine: Engine,
    pub run: Procedure,
    /// How long lanes before it have to themselves.
    pub delay: Work,
    /// Its share of the cores after that.
    pub weight: u64,
}

/// An engine's usual procedure.
fn lane(engine: Engine, delay: u64, weight: u64) -> Lane {
    let run: Procedure = match engine {
        Engine::Ssi => engine::single_invocation::ssi,
        Engine::Cegqi => engine::single_invocation::cegqi,
        Engine::Concolic => engine::concolic::run,
        Engine::Learn => engine::learn::run,
        Engine::Enumerate => engine::enumerate::run,
        Engine::At => engine::at::run,
        Engine::Accelerate => |task, smt| engine::accelerate::run(task, Direct, smt),
        Engine::Lemmas => |task, smt| engine::lemmas::run(task, Direct, smt),
        Engine::Bmc => engine::bmc::run,
        Engine::Pdr => engine::pdr::run,
        Engine::Spacer => |task, smt| engine::spacer::run(task, Direct, true, smt),
    };
    Lane { engine, run, delay: delay * MILLISECOND, weight }
}

/// With `chosen` engines, all of them run, if only to say why they do not apply.
pub fn lanes(task: &Task, chosen: &[Engine], cores: usize) -> Vec<Lane> {
    let has_grammar = task.unknowns.iter().any(|unknown| unknown.grammar.is_some());
    let is_program = task.program.as_ref().is_ok_and(|program| program.has_steps());
    let mut lanes = if has_grammar { for_grammars(task) } else { Vec::new() };
    let head_start = if has_grammar { 3 } else { 0 };
    if !is_program {
        lanes.extend(for_functions(task, head_start, has_grammar));
    }
    if let Ok(program) = &task.program {
        let start = head_start + if is_program { 0 } else { 20 };
        // Under a grammar, these mostly serve to prove infeasibility.
        let loops = for_loops(program).into_iter().take(if has_grammar { 2 } else { usize::MAX });
        lanes.extend(loops.map(|lane| Lane { delay: lane.delay + start * MILLISECOND, ..lane }));
    }
    if !chosen.is_empty() {
        lanes.retain(|lane| chosen.contains(&lane.engine));
        let missing: Vec<Lane> = chosen
            .iter()
            .filter(|engine| lanes.iter().all(|lane| lane.engine != **engine))
            .map(|engine| lane(*engine, 0, 2))
            .collect();
        lanes.extend(missing);
    }
    // Concolic search takes a height for each core that would be idle.
    if let Some(concolic) = lanes.iter().copied().find(|lane| lane.engine == Engine::Concolic) {
        let lasting = lanes
            .iter()
            .filter(|lane| !matches!(lane.engine, Engine::Ssi | Engine::Cegqi | Engine::At))
            .count();
        let more = Lane { delay: concolic.delay + 10 * MILLISECOND, ..concolic };
        lanes.extend(std::iter::repeat_n(more, cores.saturating_sub(lasting).min(16)));
    }
    let earliest = lanes.iter().map(|lane| lane.delay).min().unwrap_or(0);
    lanes.iter().map(|lane| Lane { delay: lane.delay - earliest, ..*lane }).collect()
}

fn for_grammars(task: &Task) -> Vec<Lane> {
    let mut lanes = vec![lane(Engine::Enumerate, 0, 3), lane(Engine::Concolic, 8, 4)];
    if engine::enumerate::has_conditionals(task.spec()) {
        lanes.push(Lane { run: engine::enumerate::divide_and_conquer, ..lane(Engine::Enumerate, 30, 3) });
    }
    lanes
}

fn for_functions(task: &Task, start: u64, has_grammar: bool) -> Vec<Lane> {
    let mut lanes = Vec::new();
    let mut search = start;
    if task.single_invocation().is_ok() {
        let decides = if engine::single_invocation::outside_strong_fragment(task).is_none() {
            Engine::Ssi
        } else {
            Engine::Cegqi
        };
        // For examples alone the decision procedure gives a table; search may find the rule.
        let only_examples = !task.unknowns.is_empty()
            && task.spec().goals.len() > 2
            && task.spec().goals.iter().all(|goal| goal.vars.is_empty());
        lanes.push(lane(decides, start + if only_examples { 60 } else { 0 }, 8));
        search += if only_examples { 0 } else { 200 };
    }
    lanes.push(lane(Engine::Learn, search + 2, 2));
    lanes.extend((!has_grammar).then(|| lane(Engine::Concolic, search, 2)));
    lanes
}

fn for_loops(program: &Program) -> Vec<Lane> {
    // Bool parameters suit clauses better than arithmetic lemmas, and make few cycles that translate.
    let mut lanes = if program.has_flags() {
        vec![
            lane(Engine::Pdr, 0, 10),
            lane(Engine::Lemmas, 12, 3),
            lane(Engine::Spacer, 40, 8),
            lane(Engine::Accelerate, 150, 1),
        ]
    } else {
        vec![
            lane(Engine::Lemmas, 0, 4),
            lane(Engine::Pdr, 10, 6),
            lane(Engine::Accelerate, 35, 6),
            lane(Engine::Spacer, 40, 8),
        ]
    };
    lanes.extend([lane(Engine::At, 30, 4), lane(Engine::Bmc, 50, 3)]);
    if program.horn.clauses.iter().any(|(clause, _)| clause.premises.len() > 1) {
        // Without `pdr` beside it, Spacer's other setting is worth a lane: each decides some that the other does not.
        lanes.push(Lane {
            run: |task, smt| engine::spacer::run(task, Direct, false, smt),
            ..lane(Engine::Spacer, 100, 6)
        });
    }
    if program.has_locations() {
        lanes.extend([
            Lane {
                run: |task, smt| engine::lemmas::run(task, ByLocation, smt),
                ..lane(Engine::Lemmas, 45, 12)
            },
            Lane {
                run: |task, smt| engine::spacer::run(task, ByLocation, true, smt),
                ..lane(Engine::Spacer, 250, 16)
            },
            Lane {
                run: |task, smt| engine::accelerate::run(task, ByLocation, smt),
                ..lane(Engine::Accelerate, 400, 4)
            },
        ]);
    }
    lanes
}
