//! A program written against the first release. It must keep building and running, so do not edit it.

use std::time::Duration;

use conclia::{
    Answer, Builder, Cancel, Definition, Dialect, Engine, Error, Event, Expr, Function, Language, Options,
    Problem, Progress, Reader, Request, Row, Shrink, Solution, Sort, Status, Value, Verdict, Witness,
    WitnessKind, quoted, z3_version,
};

fn is_shared<T: Clone + Send + Sync + std::fmt::Debug + 'static>() {}
fn is_plain<T: Copy + Eq>() {}

#[test]
fn it_still_builds_and_runs() -> Result<(), Error> {
    let _ = [
        is_shared::<Problem>,
        is_shared::<Answer>,
        is_shared::<Options>,
        is_shared::<Error>,
        is_shared::<Value>,
        is_shared::<Progress>,
    ];
    let _ =
        [is_plain::<Sort>, is_plain::<Engine>, is_plain::<Status>, is_plain::<Language>, is_plain::<Dialect>];
    assert!(z3_version().is_ok() && quoted("a b") == "|a b|");

    let mut options = Options::default();
    (options.timeout, options.threads, options.seed) = (Some(Duration::from_secs(600)), 1, 7);
    (options.engines, options.shrink, options.cancel) =
        (vec!["ssi".parse()?], Shrink::Best, Cancel::default());

    let mut builder = Builder::default();
    let next: Function = builder.function("next", &[("n", Sort::Int)], Sort::Int)?;
    let x = builder.variable("x", Sort::Int)?;
    builder.constraint(Expr::apply("=", [next.call([x.clone()])?, Expr::apply("+", [x, 1.into()])?])?)?;
    let mut answers = 0;
    let answer =
        builder.build().solve_with(&options, |event| answers += i32::from(matches!(event, Event::Answer(_))));
    assert_eq!(
        (answer.status(), answer.engine(), answer.reason(), answers),
        (Status::Solved, Some(Engine::Ssi), None, 1)
    );
    let solution: &Solution = answer.solution().unwrap();
    let definition: &Definition = &solution.definitions()[0];
    assert_eq!(
        (definition.name(), definition.parameters(), definition.sort()),
        ("next", vec![("n", Sort::Int)], Sort::Int)
    );
    assert_eq!(definition.evaluate(&["-3".parse()?]).and_then(|value| value.as_i64()), Some(-2));
    assert_eq!(
        (solution.size(), solution.render(Dialect::Sygus1).as_str()),
        (3, "(define-fun next ((n Int)) Int (+ n 1))")
    );
    let verdict = builder.build().check("answer", solution.to_string(), &options)?;
    assert!(matches!(verdict, Verdict::Correct { size: Some(3), .. }));

    let script = "(set-logic HORN) (declare-fun p (Int) Bool)\n(assert (p 1))\n(assert (not (p 1))) (check-sat) (get-model)";
    let requests = Reader::new("script", script.as_bytes()).collect::<Result<Vec<Request>, Error>>()?;
    let [Request::Solve(problem), Request::GetModel] = &requests[..] else { panic!("{requests:?}") };
    let answer = problem.solve(&Options::default());
    let witness: &Witness = answer.witness().unwrap();
    let Row { line, .. } = &witness.rows()[0];
    assert!([WitnessKind::Trace, WitnessKind::Points].contains(&witness.kind()) && *line == 2);

    let error = Problem::parse("bad", "(constraint y)").unwrap_err();
    assert_eq!((error.line(), error.column(), error.message()), (1, 13, "unknown symbol `y`"));
    Ok(())
}
