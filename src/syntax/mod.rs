//! Text to problems, and terms back to text.

mod answer;
mod definition;
mod error;
mod print;
mod reader;
mod scope;
mod sexp;
mod smtlib;
mod source;
mod sygus;
mod terms;
mod unsupported;

pub use answer::{Claim, read_answer};
pub use error::Error;
pub use print::{Printer, distinct_names, inline, printed_size, symbol};
pub use reader::{Reader, Request};
