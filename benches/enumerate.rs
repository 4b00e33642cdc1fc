//! Terms per second of engine `enumerate`, on one core: `cargo bench`.

use std::time::Duration;

use conclia::{Engine, Event, Options, Problem, Progress};

/// No small term fits these examples, so the engine does nothing but enumerate.
const PROBLEM: &str = "
    (synth-fun f ((x Int) (y Int)) Int ((S Int (x y 1 2 (+ S S) (- S S) (* S S)))))
    (constraint (and (= (f 1 2) 907) (= (f 3 1) (- 41)) (= (f 0 5) 13) (= (f 2 2) 5000)))
    (constraint (and (= (f 4 3) 71) (= (f 5 0) 333) (= (f 1 1) (- 7)) (= (f 2 7) 19)))
    (check-synth)";

fn main() -> Result<(), conclia::Error> {
    let mut options = Options::default();
    (options.engines, options.threads, options.timeout) =
        (vec![Engine::Enumerate], 1, Some(Duration::from_secs(3)));
    let mut last = Progress::default();
    Problem::parse("bench", PROBLEM)?.solve_with(&options, |event| {
        if let Event::Progress(progress) = event
            && progress.terms > last.terms
        {
            last = progress.clone();
        }
    });
    let rate = last.terms as f64 / last.elapsed.as_secs_f64() / 1e6;
    println!(
        "{} terms in {:.1?}, on up to {} points: {rate:.1} million a second",
        last.terms, last.elapsed, last.points
    );
    Ok(())
}
