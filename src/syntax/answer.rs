//! Reads another solver's answer to a problem: of several responses, the last.

use super::error::{Error, Fault};
use super::scope::{Meaning, Scope};
use super::sexp::{Lexer, Sexp};
use crate::problem::Problem;
use crate::term::Function;

pub enum Claim {
    /// With its size as written.
    Solution(Vec<Function>, usize),
    /// `sat` with no model.
    Feasible,
    Infeasible,
    Nothing,
}

pub fn read_answer(problem: &Problem, name: &str, text: &[u8]) -> Result<Claim, Error> {
    let mut scope = Scope::default();
    scope.problem.sorts = problem.sorts.clone();
    let macros =
        problem.macros.iter().map(|function| (function.name.clone(), Meaning::Function(function.clone())));
    scope.globals.extend(macros);
    let mut lexer = Lexer::new(name, text);
    let mut claim = None;
    while lexer.advance()? {
        let sexp = lexer.current();
        let next = match sexp.text() {
            "fail" | "(fail)" | "unknown" => Claim::Nothing,
            "infeasible" | "unsat" => Claim::Infeasible,
            "sat" => Claim::Feasible,
            _ if sexp.text().starts_with("(error") && claim.is_some() => continue,
            _ => definitions(&mut scope, sexp).map_err(|fault| lexer.locate(fault))?,
        };
        let is_bare = sexp.items().first().is_some_and(|head| head.text() == "define-fun");
        match (&mut claim, next) {
            // Format 1 has no outer parentheses, so a name that comes again begins the next answer.
            (Some(Claim::Solution(earlier, total)), Claim::Solution(more, size))
                if is_bare && earlier.iter().all(|f| f.name != more[0].name) =>
            {
                earlier.extend(more);
                *total += size;
            }
            (_, next) => claim = Some(next),
        }
    }
    claim.ok_or_else(|| lexer.locate(Fault::new(0..0, "the answer is empty")))
}

fn definitions(scope: &mut Scope, sexp: Sexp<'_>) -> Result<Claim, Fault> {
    let is_definition = |sexp: Sexp<'_>| sexp.items().first().is_some_and(|head| head.text() == "define-fun");
    let commands =
        if is_definition(sexp) { vec![sexp] } else { sexp.list("`infeasible`, `fail`, or definitions")? };
    let (mut functions, mut total) = (Vec::new(), 0);
    for command in commands.into_iter().filter(|command| command.text() != "model") {
        if !is_definition(command) {
            return Err(command.fault("expected a `define-fun`"));
        }
        functions.push(scope.definition(command)?);
        total += size(command.items()[4]);
    }
    Ok(Claim::Solution(functions, total))
}

/// Nodes of a well-formed term, a `let`-bound term counted once.
fn size(term: Sexp<'_>) -> usize {
    crate::term::deep(|| match term.items()[..] {
        [head, bindings, body] if head.text() == "let" => {
            size(body)
                + bindings.items().iter().filter_map(|binding| binding.items().pop()).map(size).sum::<usize>()
        }
        [head, _, body] if matches!(head.text(), "forall" | "exists") => 1 + size(body),
        [head, ..] if matches!(head.text(), "_" | "as") || is_number(term, 3) => 1,
        ref items => 1 + items.iter().skip(1).map(|item| size(*item)).sum::<usize>(),
    })
}

/// A number with at most `levels` signs and quotients around it.
fn is_number(term: Sexp<'_>, levels: usize) -> bool {
    match term.items()[..] {
        [head, inner] if levels > 0 && head.text() == "-" => {
            is_number(inner, levels - 1) && !inner.text().starts_with("(-")
        }
        [head, top, bottom] if levels > 0 && head.text() == "/" => {
            is_number(top, levels - 1) && is_number(bottom, levels - 1)
        }
        _ => term.is_numeral() || term.as_decimal().is_some(),
    }
}
