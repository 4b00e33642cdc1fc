//! What lanes send to the thread that waits for them.

use crate::check::{Refuted, Solved};
use crate::engine::Engine;

#[derive(Clone)]
pub enum Outcome {
    Solved(Solved, Engine),
    Refuted(Refuted, Engine),
    Failed(String),
}

pub enum Message {
    Final(Outcome),
    /// A checked answer that may still get smaller.
    Interim(Outcome),
    Trace(String),
    Dropped(Engine, String),
}
