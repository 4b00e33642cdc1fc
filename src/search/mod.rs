//! Machinery that several engines, and `shrink` and `fit`, have in common.

pub mod bank;
pub mod cegis;
pub mod decision_tree;
pub mod sketch;
pub mod table;
pub mod words;

use crate::term::{Sort, Value};

/// A value within `reach` of zero.
pub fn random_value(rng: &mut fastrand::Rng, sort: Sort, reach: i64) -> Value {
    if sort == Sort::Int { Value::Int(rng.i64(-reach..=reach).into()) } else { Value::Bool(rng.bool()) }
}
