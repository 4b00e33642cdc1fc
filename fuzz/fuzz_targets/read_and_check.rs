//! Reads a problem. If the input goes on after a `~`, checks that as an answer to it.
#![no_main]

use std::time::Duration;

use conclia::{Options, Problem, Verdict};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut halves = input.splitn(2, |byte| *byte == b'~');
    let mut options = Options::default();
    (options.timeout, options.threads) = (Some(Duration::from_millis(30)), 1);
    let verdict = Problem::parse("problem", halves.next().unwrap_or_default()).and_then(|problem| {
        halves.next().map(|answer| problem.check("answer", answer, &options)).transpose()
    });
    match verdict {
        Ok(Some(Verdict::Undecided(reason))) => assert!(!reason.contains("it panicked"), "{reason}"),
        Err(error) => assert!(!error.to_string().is_empty()),
        Ok(_) => {}
    }
});
