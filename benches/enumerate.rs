//! Terms per second of engine `enumerate`, on one core: `cargo bench`.

use std::time::Duration;

use conclia::{Engine, Event, Options, Problem, Progress};

/// No small term fits these examples, so the engine does nothing but enumerate.
const PROBLEM: &str = "
    (synth-fun f ((x Int) (y Int)) Int ((S Int (x y 1 2 (+ S S) (- S S) (* S S)))))
    (constraint (and (= (f 1 2) 907) (= (f 3 1) (- 41)) (= (f 0 5) 13) (= (f 2 2) 5000)))
    (constraint (and (= (f 4 3) 71) (= (f 5 0) 333) (= (f 1 1) (- 7)) (= (f 2 7) 19)))
    (check-synth)";

const RUNS: usize = 7;

/// The last report of a run, which ends when the terms fill the engine's memory.
fn last_progress(problem: &Problem) -> Progress {
    let mut options = Options::default();
    (options.engines, options.threads, options.timeout) =
        (vec![Engine::Enumerate], 1, Some(Duration::from_secs(5)));
    let mut last = Progress::default();
    problem.solve_with(&options, |event| {
        if let Event::Progress(progress) = event
            && progress.terms > last.terms
        {
            last = progress.clone();
        }
    });
    last
}

fn main() -> Result<(), conclia::Error> {
    let problem = Problem::parse("bench", PROBLEM)?;
    let runs: Vec<Progress> = (0..RUNS).map(|_| last_progress(&problem)).collect();
    let mut rates: Vec<f64> =
        runs.iter().map(|run| run.terms as f64 / run.elapsed.as_secs_f64() / 1e6).collect();
    rates.sort_by(f64::total_cmp);
    let (slowest, median, fastest) = (rates[0], rates[RUNS / 2], rates[RUNS - 1]);
    println!(
        "{median:.1} million terms a second on {} points (from {slowest:.1} to {fastest:.1})",
        runs[0].points
    );
    Ok(())
}
