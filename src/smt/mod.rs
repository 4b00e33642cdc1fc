//! Everything that knows Z3: terms in, terms out.
#![allow(unsafe_code)]

mod context;
mod convert;
mod eliminate;
mod handle;
mod library;
#[cfg(feature = "cli")]
pub mod process;
mod query;
mod session;
mod solver;
pub mod spacer;

#[cfg(feature = "cli")]
pub use context::warm_up;
pub use context::{Interrupt, Pool};
pub use library::version;
pub use session::Smt;
pub use solver::Solver;
