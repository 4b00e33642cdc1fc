//! Shares a number of cores among lanes, by stride scheduling (Waldspurger and Weihl, 1995).
//!
//! Each lane has a thread, made when it first runs, and runs only while it holds a core. On one
//! core, time is measured in work and not by the clock, so the interleaving repeats exactly.

use crate::budget::{MILLISECOND, Work};
use std::time::Instant;

use parking_lot::{Condvar, Mutex};

/// How long a lane keeps a core. Shorter turns are fairer, and lose more of the cache.
pub const SLICE: Work = 8 * MILLISECOND;

/// Each lane that has started holds a context, so one more may wait for a core only this often.
const ADMISSION: Work = 15 * MILLISECOND;
/// Lanes that may wait for a core at once, which bounds the memory of their contexts.
const MOST_WAITING: usize = 16;

/// After this long a fading lane has half its share, after twice as long a third, and so on.
const FADING: Work = 150 * MILLISECOND;

#[derive(Clone, Copy, PartialEq)]
enum State {
    New,
    Running,
    Waiting,
    Done,
}

struct Lane {
    state: State,
    delay: Work,
    weight: u64,
    /// If its share shrinks, the time that it has used.
    age: Option<Work>,
    /// The time that it has used, over its weight. The lane that is least far on runs next.
    pass: Work,
    /// How much longer it may keep its core without taking turns.
    grace: Work,
}

struct Table {
    lanes: Vec<Lane>,
    idle_cores: usize,
    /// The time that all lanes have used.
    used: Work,
}

pub struct Scheduler {
    table: Mutex<Table>,
    turn: Condvar,
    cores: usize,
    /// `None` on one core.
    clock: Option<Instant>,
}

impl Scheduler {
    /// Each lane is a delay, a weight, and whether it fades.
    pub fn new(cores: usize, lanes: impl Iterator<Item = (Work, u64, bool)>) -> Scheduler {
        let lanes = lanes
            .map(|(delay, weight, fades)| Lane {
                state: State::New,
                delay,
                weight,
                age: fades.then_some(0),
                pass: 0,
                grace: 0,
            })
            .collect();
        Scheduler {
            table: Mutex::new(Table { lanes, idle_cores: cores, used: 0 }),
            turn: Condvar::new(),
            cores,
            clock: (cores > 1).then(Instant::now),
        }
    }

    /// The time, for a lane that has done this much work.
    pub fn now(&self, work: Work) -> Work {
        self.clock.map_or(work, |start| start.elapsed().as_micros() as Work)
    }

    pub fn elapsed(&self) -> Work {
        self.now(self.table.lock().used)
    }

    /// Gives out the idle cores, and returns the lanes that need a thread for that.
    pub fn dispatch(&self) -> Vec<usize> {
        self.fill(&mut self.table.lock())
    }

    fn fill(&self, table: &mut Table) -> Vec<usize> {
        let mut started = Vec::new();
        while table.idle_cores > 0 {
            let active =
                table.lanes.iter().filter(|lane| matches!(lane.state, State::Running | State::Waiting));
            let (count, least_pass) = (active.clone().count(), active.map(|lane| lane.pass).min());
            // A lane that starts costs a Z3 context, so even an idle core waits out the delay.
            let now = self.now(table.used);
            let has_room = count <= self.cores + ((now / ADMISSION) as usize).min(MOST_WAITING);
            let rank = |lane: &Lane| match lane.state {
                State::New if least_pass.is_none() || (lane.delay <= now && has_room) => {
                    Some((0, lane.delay))
                }
                State::Waiting => Some((1, lane.pass)),
                _ => None,
            };
            let Some((_, index)) =
                table.lanes.iter().enumerate().filter_map(|(index, lane)| Some((rank(lane)?, index))).min()
            else {
                break;
            };
            let lane = &mut table.lanes[index];
            if std::mem::replace(&mut lane.state, State::Running) == State::New {
                lane.pass = least_pass.unwrap_or(0);
                started.push(index);
            } else {
                self.turn.notify_all();
            }
            table.idle_cores -= 1;
        }
        started
    }

    /// Charges a lane for `used`, and gives its core to whichever is furthest behind.
    pub fn release(&self, lane: usize, used: Work) -> Vec<usize> {
        let mut table = self.table.lock();
        table.used += used;
        let lane = &mut table.lanes[lane];
        lane.age = lane.age.map(|age| age + used);
        lane.pass += used * (FADING + lane.age.unwrap_or(0)) / (FADING * lane.weight);
        // A lane that has a candidate keeps its core for a while, whatever else has become due.
        if lane.grace > used {
            lane.grace -= used;
            return Vec::new();
        }
        (lane.state, lane.grace) = (State::Waiting, 0);
        table.idle_cores += 1;
        self.fill(&mut table)
    }

    pub fn wait_for_turn(&self, lane: usize) {
        self.turn.wait_while(&mut self.table.lock(), |table| table.lanes[lane].state == State::Waiting);
    }

    /// A lane that has a candidate should finish before others find another.
    pub fn favour(&self, lane: usize) {
        let lane = &mut self.table.lock().lanes[lane];
        (lane.grace, lane.weight, lane.age) = (12 * SLICE, lane.weight * 16, None);
    }

    pub fn retire(&self, lane: usize) {
        let mut table = self.table.lock();
        table.lanes[lane].state = State::Done;
        table.idle_cores += 1;
    }

    /// Drops the lanes that pass `is_lost` if they have not started, and lets the others run to their end.
    pub fn abandon(&self, is_lost: impl Fn(usize) -> bool, at_once: bool) {
        let mut table = self.table.lock();
        for (_, lane) in table.lanes.iter_mut().enumerate().filter(|(index, _)| is_lost(*index)) {
            lane.pass = 0;
            lane.state = match lane.state {
                State::New => State::Done,
                State::Waiting if at_once => State::Running,
                state => state,
            };
        }
        self.turn.notify_all();
    }

    /// The lanes that have started and not ended.
    pub fn active(&self) -> Vec<usize> {
        let table = self.table.lock();
        (0..table.lanes.len())
            .filter(|index| matches!(table.lanes[*index].state, State::Running | State::Waiting))
            .collect()
    }
}
