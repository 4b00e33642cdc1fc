//! How an engine says when it wants to run, and how much.

use std::sync::Arc;

use super::finding::Finding;
use super::task::Task;
use crate::budget::{Attempt, MILLISECOND, Work};
use crate::horn::{Abstraction, Form, Layout, Program, Reduced};
use crate::smt::Smt;
use crate::term::Theories;

pub type Procedure = fn(&Task, &Smt<'_>) -> Attempt<Finding>;
/// A procedure for Horn clauses, on one of their reductions.
pub type HornProcedure = fn(Arc<Reduced>, &Smt<'_>) -> Attempt<Finding>;

#[derive(Clone, Copy)]
pub enum Run {
    Whole(Procedure),
    On(Form, HornProcedure),
}

/// One run of an engine, which takes turns with the others.
#[derive(Clone, Copy)]
pub struct Lane {
    pub run: Run,
    /// How long earlier lanes have to themselves. A lane that starts costs a Z3 context, which is
    /// wasted on the many problems that the first lanes decide at once.
    pub delay: Work,
    /// Its share of the cores after that.
    pub weight: u64,
    pub stay: Stay,
    /// How much later all other lanes start, because this one is far the likeliest to decide.
    pub lead: Work,
}

/// How long a lane tends to hold a core.
#[derive(Clone, Copy, PartialEq)]
pub enum Stay {
    /// It decides the problem or declines it, soon.
    Brief,
    Lasting,
    /// Lasting, but what it has not decided soon it seldom does, so its share shrinks.
    Fading,
    /// Lasting, and copies of it share the work, so it can fill idle cores.
    Parallel,
}

impl Lane {
    pub fn new(run: Procedure, delay_in_milliseconds: u64, weight: u64) -> Lane {
        Lane {
            run: Run::Whole(run),
            delay: delay_in_milliseconds * MILLISECOND,
            weight,
            stay: Stay::Lasting,
            lead: 0,
        }
    }

    /// On the clauses as they are.
    pub fn direct(run: HornProcedure, delay_in_milliseconds: u64, weight: u64) -> Lane {
        Lane {
            run: Run::On(Form::default(), run),
            delay: delay_in_milliseconds * MILLISECOND,
            weight,
            stay: Stay::Lasting,
            lead: 0,
        }
    }

    fn with_form(self, change: impl FnOnce(Form) -> Form) -> Lane {
        Lane {
            run: if let Run::On(form, run) = self.run { Run::On(change(form), run) } else { self.run },
            ..self
        }
    }

    pub fn by_location(self) -> Lane {
        self.with_form(|form| Form { layout: Layout::Loops, ..form })
    }

    pub fn as_written(self) -> Lane {
        self.with_form(|form| Form { layout: Layout::Written, ..form })
    }

    pub fn unrolled(self) -> Lane {
        self.with_form(|form| Form { layout: Layout::Unrolled, ..form })
    }

    pub fn by_statement(self) -> Lane {
        self.with_form(|form| Form { layout: Layout::Statements, ..form })
    }

    /// A copy for each abstraction that suits the program, the finer ones later.
    pub fn abstracted(self, program: &Program) -> impl Iterator<Item = Lane> + use<> {
        let cost = ABSTRACTION_DELAY * program.concrete().rules.len() as Work;
        program.abstractions().into_iter().zip(0..).map(move |(abstraction, rank): (Abstraction, Work)| {
            Lane {
                delay: self.delay + cost * (1 + 2 * rank),
                ..self.with_form(|form| Form { abstraction: Some(abstraction), ..form })
            }
        })
    }

    pub fn run(&self, task: &Task, smt: &Smt<'_>) -> Attempt<Finding> {
        match self.run {
            Run::Whole(run) => run(task, smt),
            Run::On(form, run) => run(task.horn()?.reduced(form, smt)?, smt),
        }
    }

    /// What sets it apart from its engine's other lanes, for traces.
    pub fn label(&self) -> String {
        let Run::On(Form { abstraction, layout }, _) = self.run else { return String::new() };
        let abstraction = abstraction.map(|abstraction| format!(" on {abstraction:?}").to_lowercase());
        abstraction.unwrap_or_default()
            + match layout {
                Layout::Whole => "",
                Layout::Written => " as written",
                Layout::Split | Layout::Statements | Layout::Loops => " by location",
                Layout::Rounds | Layout::Unrolled => " by round",
            }
    }

    pub fn is_on(&self, abstraction: Abstraction) -> bool {
        matches!(self.run, Run::On(form, _) if form.abstraction == Some(abstraction))
    }

    pub fn ahead_by(self, milliseconds: u64) -> Lane {
        Lane { lead: milliseconds * MILLISECOND, ..self }
    }

    /// Fading where `pdr` needs the cores more: on clauses with several premises.
    pub fn fading_on_calls(self, program: &Program) -> Lane {
        if program.direct.system.is_linear() { self } else { self.staying(Stay::Fading) }
    }

    pub fn staying(self, stay: Stay) -> Lane {
        Lane { stay, ..self }
    }
}

/// For each rule: an abstraction takes time to make, which the easiest problems do not repay.
const ABSTRACTION_DELAY: Work = MILLISECOND;
/// Milliseconds that enumeration has to itself under a grammar: most such answers are tiny.
const GRAMMAR_HEAD_START: u64 = 3;
/// Milliseconds that a decision procedure has before general search joins in.
const DECISION_HEAD_START: u64 = 200;
/// Milliseconds before Horn engines join in on constraints that have no step, and so no loop.
const FUNCTION_HEAD_START: u64 = 20;

/// What engines ask of a task before they choose their lanes.
pub struct Shape<'a> {
    pub task: &'a Task,
    pub has_grammar: bool,
    /// Whether the task is Horn clauses that derive predicates from predicates.
    pub is_program: bool,
}

impl<'a> Shape<'a> {
    pub fn of(task: &'a Task) -> Shape<'a> {
        Shape {
            task,
            has_grammar: task.unknowns.iter().any(|unknown| unknown.grammar.is_some()),
            is_program: task.program.as_ref().is_ok_and(|program| program.has_steps()),
        }
    }

    /// Whether the task has no theory beyond `known`.
    pub fn is_within(&self, known: Theories) -> bool {
        self.task.theories.is_within(known)
    }

    /// When engines that ignore the grammar may start, in milliseconds.
    pub fn start(&self) -> u64 {
        if self.has_grammar { GRAMMAR_HEAD_START } else { 0 }
    }

    /// Whether every goal is an example. A decision procedure gives a table for those; search may find the rule.
    pub fn is_examples(&self) -> bool {
        let goals = &self.task.spec().goals;
        !self.task.unknowns.is_empty() && goals.len() > 2 && goals.iter().all(|goal| goal.vars.is_empty())
    }

    /// When general search for functions starts; `None` for a program.
    pub fn search_start(&self) -> Option<u64> {
        let can_be_decided = || {
            self.is_within(Theories::REALS) && self.task.single_invocation().is_ok() && !self.is_examples()
        };
        (!self.is_program).then(|| self.start() + if can_be_decided() { DECISION_HEAD_START } else { 0 })
    }

    /// The lanes that `choose` gives for Horn clauses, delayed as the rest of the task suggests.
    pub fn on_clauses(&self, choose: impl FnOnce(&Program) -> Vec<Lane>) -> Vec<Lane> {
        let start = self.start() + if self.is_program { 0 } else { FUNCTION_HEAD_START };
        let lanes = self.task.program.as_ref().map(choose).unwrap_or_default();
        lanes.into_iter().map(|lane| Lane { delay: lane.delay + start * MILLISECOND, ..lane }).collect()
    }

    /// As [`Shape::on_clauses`], for an engine whose invariants seldom fit a grammar.
    pub fn on_free_clauses(&self, choose: impl FnOnce(&Program) -> Vec<Lane>) -> Vec<Lane> {
        if self.has_grammar { Vec::new() } else { self.on_clauses(choose) }
    }
}
