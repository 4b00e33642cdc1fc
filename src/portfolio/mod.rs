//! Which engines run, in what order and on which threads, until one has a checked answer.

mod faults;
mod finish;
mod plan;
mod race;
mod schedule;
mod workers;

use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

pub use workers::supervised;

use crate::api::{Event, Options, Progress};
use crate::check::{Refuted, Solved};
use crate::engine::Engine;
use crate::problem::Problem;
use race::{Message, Race};

const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);

#[derive(Clone)]
pub enum Outcome {
    Solved(Solved, Engine),
    Refuted(Refuted, Engine),
    Failed(String),
}

/// Why a run must end now, if it must.
fn reason_to_stop(options: &Options, start: Instant) -> Option<String> {
    match options.timeout {
        _ if options.cancel.is_cancelled() => Some("the search was cancelled".into()),
        Some(limit) if start.elapsed() >= limit => {
            Some(format!("the time limit of {} s ran out", limit.as_secs_f64()))
        }
        _ => None,
    }
}

/// Calls `conclude` as soon as the outcome is known, and returns once the engines have stopped.
pub fn solve<T>(
    problem: Arc<Problem>,
    options: &Options,
    report: &mut dyn FnMut(Event<'_>),
    conclude: impl FnOnce(Outcome, &mut dyn FnMut(Event<'_>)) -> T,
) -> T {
    let start = Instant::now();
    let (sender, messages) = mpsc::channel();
    let race = Race::start(problem, options.clone(), sender);
    let (mut best, mut next_report) = (None, PROGRESS_INTERVAL);
    let outcome = loop {
        // Early on, waiting lanes are due within milliseconds.
        match messages
            .recv_timeout((start.elapsed() / 8).clamp(Duration::from_millis(1), Duration::from_millis(10)))
        {
            Ok(Message::Final(outcome)) => break outcome,
            Ok(Message::Interim(outcome)) => {
                best = Some(outcome);
                report(Event::Trace("there is a checked answer, which may still shrink"));
            }
            Ok(Message::Trace(text)) => report(Event::Trace(&text)),
            Ok(Message::Dropped(engine, reason)) => report(Event::Dropped { engine, reason: &reason }),
            Err(RecvTimeoutError::Timeout | RecvTimeoutError::Disconnected) => race.tick(),
        }
        if let Some(reason) = reason_to_stop(options, start) {
            break Outcome::Failed(reason);
        }
        if start.elapsed() >= next_report {
            next_report = start.elapsed() + PROGRESS_INTERVAL;
            report(Event::Progress(&Progress { elapsed: start.elapsed(), ..race.progress() }));
        }
    };
    let result = conclude(best.filter(|_| matches!(outcome, Outcome::Failed(_))).unwrap_or(outcome), report);
    race.stop();
    result
}
