//! What goes to standard output and standard error.

use std::io::{ErrorKind, Write};
use std::time::Duration;

use conclia::{Answer, Definition, Dialect, Language, Row, Sort, WitnessKind, quoted};
use serde_json::{Value, json};

use crate::Exit;
use crate::arguments::Format;

/// Writes a line to standard output. If nobody reads it any more, there is nothing left to do.
pub fn answer(text: &str) {
    let mut out = std::io::stdout().lock();
    match out.write_all(format!("{text}\n").as_bytes()).and_then(|()| out.flush()) {
        Ok(()) => {}
        Err(error) if error.kind() == ErrorKind::BrokenPipe => conclia::host::exit(Exit::Success as u8),
        Err(error) => {
            remark(&format!("error: cannot write the answer: {error}"));
            conclia::host::exit(Exit::BadInput as u8);
        }
    }
}

pub fn remark(text: &str) {
    // There is nowhere to report that standard error is closed.
    let _ = std::io::stderr().write_all(format!("{text}\n").as_bytes());
}

#[derive(Clone, Copy)]
pub struct Style {
    pub format: Format,
    pub language: Language,
}

impl Style {
    pub fn failure(self, reason: &str, elapsed: Duration) -> Exit {
        remark(&format!("{}: {reason}", if self.language == Language::SmtLib { "unknown" } else { "fail" }));
        answer(&match (self.format, self.language) {
            (Format::Json, _) => json!({"status": "fail", "engine": null, "seconds": seconds(elapsed), "size": null, "reason": reason}).to_string(),
            (_, Language::SmtLib) => "unknown".into(),
            (Format::Sygus1, _) => "(fail)".into(),
            (Format::Sygus2, _) => "fail".into(),
        });
        Exit::Failure
    }

    /// Prints an answer that has a solution or a witness.
    pub fn decision(self, decided: &Answer, elapsed: Duration) -> Exit {
        if self.format == Format::Json {
            answer(&object(decided, elapsed).to_string());
            return Exit::Success;
        }
        let word = if self.language == Language::SmtLib { "unsat" } else { "infeasible" };
        answer(&match (decided.solution(), self.language, self.format) {
            (Some(_), Language::SmtLib, _) => "sat".into(),
            (Some(solution), _, Format::Sygus1) => solution.render(Dialect::Sygus1),
            (Some(solution), ..) => solution.render(Dialect::Sygus2),
            (None, ..) => word.into(),
        });
        decided.witness().inspect(|witness| remark(&format!("{word}: {witness}")));
        Exit::Success
    }

    /// The reply to `get-model`. The JSON object has already given it.
    pub fn model(self, latest: Option<&Answer>) {
        match latest.and_then(Answer::solution) {
            _ if self.format == Format::Json => {}
            Some(solution) => answer(&solution.render(Dialect::SmtLib)),
            None => answer("(error \"model is not available\")"),
        }
    }
}

fn seconds(elapsed: Duration) -> f64 {
    elapsed.as_micros() as f64 / 1e6
}

fn object(answer: &Answer, elapsed: Duration) -> Value {
    let mut object = json!({
        "status": if answer.solution().is_some() { "solved" } else { "infeasible" },
        "engine": answer.engine().map(|engine| engine.to_string()),
        "seconds": seconds(elapsed),
        "size": answer.solution().map(|solution| solution.size()),
    });
    if let Some(solution) = answer.solution() {
        object["solution"] = solution.definitions().iter().map(definition).collect();
    }
    if let Some(witness) = answer.witness() {
        let kind = match witness.kind() {
            WitnessKind::Trace => "trace",
            WitnessKind::Grammar => "grammar",
            _ => "points",
        };
        object["witness"] = json!({"kind": kind, "text": witness.to_string(), "rows": witness.rows().iter().map(row).collect::<Value>()});
    }
    object
}

fn definition(definition: &Definition) -> Value {
    let parameters: Value = definition
        .parameters()
        .iter()
        .map(|(name, sort)| json!({"name": quoted(name), "sort": sort.to_string()}))
        .collect();
    json!({
        "name": quoted(definition.name()),
        "parameters": parameters,
        "sort": definition.sort().to_string(),
        "body": definition.body(),
        "definition": definition.to_string(),
    })
}

fn row(row: &Row) -> Value {
    // Integers and truth values are already JSON; anything else is given as its SMT-LIB text.
    let value = |text: &str| {
        let sort = text.parse::<conclia::Value>().map(|value| value.sort());
        if matches!(sort, Ok(Sort::Int | Sort::Bool)) {
            text.parse().unwrap_or_default()
        } else {
            json!(text)
        }
    };
    json!({
        "line": row.line,
        "predicate": row.predicate.as_deref().map(quoted),
        "times": row.times.as_ref().map(|times| value(&times.to_string())),
        "values": row.values.iter().map(|(name, text)| (quoted(name), value(text))).collect::<serde_json::Map<_, _>>(),
    })
}
