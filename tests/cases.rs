//! Small problems with known verdicts, given on their first lines.

mod common;

use common::*;
use conclia::{Dialect, Engine, Status, Verdict};

fn cases() -> Vec<(String, String, Status)> {
    let folders = std::fs::read_dir(path("tests/cases")).unwrap();
    let mut files: Vec<_> = folders
        .flat_map(|folder| std::fs::read_dir(folder.unwrap().path()).unwrap())
        .map(|file| file.unwrap().path())
        .collect();
    files.sort();
    assert!(files.len() >= 35);
    let case = |file: &std::path::PathBuf| {
        let text = std::fs::read_to_string(file).unwrap();
        let status =
            if text.starts_with("; expect: infeasible") { Status::Infeasible } else { Status::Solved };
        (file.display().to_string(), text, status)
    };
    files.iter().map(case).collect()
}

#[test]
fn the_portfolio_decides_every_case() {
    for (name, text, expected) in cases() {
        let mut dropped = Vec::new();
        let answer = parse(&text).solve_with(&options(&[], 60_000), |event| {
            dropped.extend(matches!(event, conclia::Event::Dropped { .. }).then(|| format!("{event:?}")));
        });
        assert_eq!((answer.status(), dropped), (expected, Vec::new()), "{name}: {answer:?}");
        for printed in answer
            .solution()
            .iter()
            .flat_map(|solution| [Dialect::Sygus2, Dialect::Sygus1].map(|dialect| solution.render(dialect)))
        {
            let judged = verdict(&text, &printed);
            let size = answer.solution().map(|solution| solution.size());
            assert!(
                matches!(judged, Verdict::Correct { size: found, .. } if found == size),
                "{name}: {judged:?}\n{printed}"
            );
        }
    }
}

#[test]
fn no_engine_alone_is_wrong() {
    for (name, text, expected) in cases() {
        for engine in Engine::all() {
            let answer = parse(&text).solve_with(&options(&[*engine], 150), |event| {
                assert!(!matches!(event, conclia::Event::Dropped { .. }), "{name}: {event:?}");
            });
            assert!([expected, Status::Failed].contains(&answer.status()), "{engine} on {name}");
            assert!(answer.engine().is_none_or(|named| named == *engine), "{engine} on {name}");
        }
    }
}

#[test]
fn each_engine_decides_its_own_kind() {
    let own = [
        (
            Engine::Ssi,
            &[
                "functions/commutative-one-sided",
                "functions/hidden-variable",
                "functions/coefficient",
                "functions/shifted-arguments",
            ][..],
        ),
        (Engine::Cegqi, &["functions/twice-in-one-atom", "functions/half-of-odd", "functions/examples-only"]),
        (
            Engine::Concolic,
            &[
                "functions/nested",
                "functions/clashing-points",
                "loops/disequality-guard",
                "grammars/any-constant",
                "grammars/finite-exhausted",
            ],
        ),
        (Engine::Learn, &["functions/recurrence", "functions/examples-only", "functions/clashing-points"]),
        (Engine::Enumerate, &["grammars/macro-only", "grammars/finite-exhausted"]),
        (
            Engine::At,
            &[
                "loops/three-phases",
                "loops/constant-stride",
                "loops/parity",
                "loops/steps-over-guard",
                "loops/never-entered",
            ],
        ),
        (
            Engine::Accelerate,
            &[
                "loops/alternating",
                "loops/deep-failure",
                "horn/nested-loops",
                "horn/two-counters",
                "loops/every-tenth",
            ],
        ),
        (Engine::Lemmas, &["loops/offset-copy", "loops/parity", "loops/guard-matters", "loops/free-input"]),
        (Engine::Bmc, &["loops/never-entered"]),
        (Engine::Pdr, &["loops/disequality-guard", "loops/never-entered"]),
        (Engine::Spacer, &["horn/doubling", "loops/symbolic-stride", "loops/never-entered"]),
    ];
    for (engine, names) in own {
        for name in names {
            let answer = solve_by(&[engine], &read(&format!("tests/cases/{name}.sl")));
            assert_eq!(answer.engine(), Some(engine), "{name}: {answer:?}");
        }
    }
}

#[test]
fn outside_its_fragment_an_engine_says_why() {
    let outside = [
        (Engine::Ssi, "functions/twice-in-one-atom", "more than once in one atom"),
        (Engine::Ssi, "functions/recurrence", "on different arguments"),
        (Engine::Cegqi, "functions/nested", "result of another invocation"),
        (Engine::At, "loops/alternating", "has a cycle"),
        (Engine::At, "loops/symbolic-stride", "more than add constants"),
        (Engine::At, "functions/nested", "not a predicate"),
        (Engine::Enumerate, "functions/nested", "needs a grammar"),
    ];
    for (engine, name, why) in outside {
        let answer = solve_by(&[engine], &read(&format!("tests/cases/{name}.sl")));
        assert!(answer.reason().is_some_and(|reason| reason.contains(why)), "{engine} on {name}: {answer:?}");
    }
}
