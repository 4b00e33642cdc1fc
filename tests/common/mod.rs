//! Helpers that the test programs share. Each uses only some of them.
#![allow(dead_code)]

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use conclia::{Answer, Engine, Options, Problem, Solution, Verdict};

pub fn path(relative: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(relative)
}

pub fn read(relative: &str) -> String {
    std::fs::read_to_string(path(relative)).unwrap()
}

pub fn parse(text: &str) -> Problem {
    Problem::parse("test.sl", text).unwrap_or_else(|error| panic!("{error}"))
}

pub fn options(engines: &[Engine], milliseconds: u64) -> Options {
    let mut options = Options::default();
    options.engines = engines.to_vec();
    options.timeout = Some(Duration::from_millis(milliseconds));
    options
}

/// On one thread and a budget of work, so that what is decided does not depend on the machine.
pub fn on_budget(engines: &[Engine], resources: u64) -> Options {
    let mut options = Options::default();
    (options.engines, options.threads, options.resources) = (engines.to_vec(), 1, Some(resources));
    options
}

/// The limit is only there so that a fault cannot hang the tests.
pub fn solve_by(engines: &[Engine], text: &str) -> Answer {
    parse(text).solve(&options(engines, 60_000))
}

pub fn solve(text: &str) -> Answer {
    solve_by(&[], text)
}

pub fn solution(text: &str) -> Solution {
    let answer = solve(text);
    answer.solution().unwrap_or_else(|| panic!("{answer:?}\n{text:.2000}")).clone()
}

pub fn body(text: &str) -> String {
    solution(text).definitions()[0].body()
}

pub fn call(solution: &Solution, arguments: &[i64]) -> Option<i64> {
    let value =
        solution.definitions()[0].evaluate(&arguments.iter().map(|n| (*n).into()).collect::<Vec<_>>())?;
    value.as_i64().or(value.as_bool().map(i64::from))
}

pub fn verdict(problem: &str, answer: &str) -> Verdict {
    parse(problem).check("answer", answer, &options(&[], 60_000)).unwrap_or_else(|error| panic!("{error}"))
}

/// No linear function meets this, and no engine can show that, so a search goes on until stopped.
pub const ENDLESS: &str =
    "(synth-fun f ((x Int)) Int) (declare-var x Int) (constraint (= (f (+ x 1)) (+ (f x) x))) (check-synth)";

#[derive(Debug)]
pub struct Run {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Run {
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.out).unwrap_or_else(|_| panic!("{self:?}"))
    }
}

#[cfg(feature = "cli")]
pub fn conclia(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_conclia"));
    command
        .args(arguments)
        .current_dir(path(""))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    command
}

pub fn finish(child: std::process::Child) -> Run {
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run { code: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
}

pub fn feed(command: &mut Command, input: impl AsRef<[u8]>) -> Run {
    let mut child = command.spawn().unwrap();
    // The program may end before it has read everything.
    let _ = child.stdin.take().unwrap().write_all(input.as_ref());
    finish(child)
}

#[cfg(feature = "cli")]
pub fn run(arguments: &[&str]) -> Run {
    feed(&mut conclia(arguments), "")
}
