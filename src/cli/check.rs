//! `conclia check PROBLEM ANSWER`

use std::io::Read;
use std::path::Path;

use conclia::{Options, Problem, Verdict};
use serde_json::json;

use crate::arguments::{Check, VerdictFormat};
use crate::{Exit, output, solve};

/// More than the reader accepts, so that it is the one to refuse.
const MOST_BYTES: u64 = 300 << 20;

fn read(path: &Path) -> Result<(String, Vec<u8>), String> {
    let (input, name, _) = solve::open(path)?;
    let mut bytes = Vec::new();
    input.take(MOST_BYTES).read_to_end(&mut bytes).map_err(|error| format!("{name}: {error}"))?;
    Ok((name, bytes))
}

pub fn run(arguments: &Check) -> Result<Exit, String> {
    if [&arguments.problem, &arguments.answer] == [Path::new("-"); 2] {
        return Err("the problem and the answer cannot both come from standard input".into());
    }
    let (name, text) = read(&arguments.problem)?;
    let problem = Problem::parse(&name, text).map_err(|error| error.to_string())?;
    let (name, answer) = read(&arguments.answer)?;
    conclia::z3_version().map_err(|error| error.message().to_owned())?;
    let mut options = Options::default();
    options.timeout = arguments.timeout;
    let (exit, word, size, reason) =
        match problem.check(&name, answer, &options).map_err(|error| error.to_string())? {
            Verdict::Correct { size, .. } => (Exit::Success, "correct", size, None),
            Verdict::Wrong(reason) => (Exit::Failure, "wrong", None, Some(reason)),
            Verdict::Undecided(reason) => (Exit::Undecided, "undecided", None, Some(reason)),
            _ => (Exit::Undecided, "undecided", None, None),
        };
    output::answer(&match (arguments.format, reason) {
        (VerdictFormat::Json, reason) => json!({"verdict": word, "size": size, "reason": reason}).to_string(),
        (VerdictFormat::Text, Some(reason)) => format!("{word}: {reason}"),
        (VerdictFormat::Text, None) => word.into(),
    });
    Ok(exit)
}
