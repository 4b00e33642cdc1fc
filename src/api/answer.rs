//! What a search returns.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use super::{Value, Witness};
use crate::engine::Engine;
use crate::portfolio::Outcome;
use crate::problem::{Problem, Production, Unknown};
use crate::syntax::{Printer, Terms, printed_size};
use crate::term::{Expander, Function, Int, Set, Sort, Term};

/// How a search ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// There is a checked solution. In SMT-LIB, `sat`.
    Solved,
    /// There is a checked proof that no solution exists. In SMT-LIB, `unsat`.
    Infeasible,
    /// The problem was not decided. In SMT-LIB, `unknown`.
    Failed,
}

/// The result of a search.
#[derive(Clone, Debug)]
pub struct Answer {
    content: Content,
    elapsed: Duration,
}

#[derive(Clone, Debug)]
enum Content {
    Solution(Solution, Engine),
    Witness(Witness, Engine),
    Reason(String),
}

impl Answer {
    pub(super) fn new(problem: &Problem, outcome: Outcome, elapsed: Duration) -> Answer {
        let content = match outcome {
            Outcome::Solved(solved, engine) => {
                let define = |(unknown, body): (&Unknown, &Term)| Definition {
                    unknown: unknown.clone(),
                    body: body.clone(),
                    taken: problem.symbols.clone(),
                };
                Content::Solution(
                    Solution(problem.unknowns.iter().zip(solved.bodies()).map(define).collect()),
                    engine,
                )
            }
            Outcome::Refuted(refuted, engine) => Content::Witness(Witness::new(problem, &refuted), engine),
            Outcome::Failed(reason) => Content::Reason(reason),
        };
        Answer { content, elapsed }
    }

    /// How the search ended.
    pub fn status(&self) -> Status {
        match self.content {
            Content::Solution(..) => Status::Solved,
            Content::Witness(..) => Status::Infeasible,
            Content::Reason(_) => Status::Failed,
        }
    }

    /// The solution, if the problem was solved.
    pub fn solution(&self) -> Option<&Solution> {
        if let Content::Solution(solution, _) = &self.content { Some(solution) } else { None }
    }

    /// Why there is no solution, if the problem is infeasible.
    pub fn witness(&self) -> Option<&Witness> {
        if let Content::Witness(witness, _) = &self.content { Some(witness) } else { None }
    }

    /// Why the search failed, if it did.
    pub fn reason(&self) -> Option<&str> {
        if let Content::Reason(reason) = &self.content { Some(reason) } else { None }
    }

    /// The engine that decided the problem; of several independent parts, the last.
    pub fn engine(&self) -> Option<Engine> {
        if let Content::Solution(_, engine) | Content::Witness(_, engine) = self.content {
            Some(engine)
        } else {
            None
        }
    }

    /// How long the search took.
    pub fn elapsed(&self) -> Duration {
        self.elapsed
    }
}

/// A way to write a solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// The response of SyGuS 2.1: `define-fun` commands in one pair of parentheses.
    Sygus2,
    /// The response of SyGuS 1: one `define-fun` on each line.
    Sygus1,
    /// A model as Z3 prints it.
    SmtLib,
}

/// A definition for each function, in the order of their declarations. It displays as SyGuS 2.1.
#[derive(Clone, Debug)]
pub struct Solution(Vec<Definition>);

impl Solution {
    /// The definitions.
    pub fn definitions(&self) -> &[Definition] {
        &self.0
    }

    /// The nodes of all the bodies as printed, a `let`-bound term counted once.
    pub fn size(&self) -> usize {
        self.0
            .iter()
            .map(|definition| printed_size(&definition.body, definition.unknown.grammar.is_none()))
            .sum()
    }

    pub(super) fn body_of(&self, function: &Function) -> Option<&Term> {
        self.0
            .iter()
            .find(|definition| *definition.unknown.function == *function)
            .map(|definition| &definition.body)
    }

    /// Each term as it was written, with its value; `None` if one has no value of its own.
    pub fn values(&self, terms: &Terms) -> Option<Vec<(String, Value)>> {
        let mut expander = Expander::normalizing();
        self.0.iter().for_each(|definition| expander.define(&definition.unknown.function, &definition.body));
        let value = |(text, term): &(String, Term)| {
            Some((text.clone(), Value(expander.expand(term).ok()?.as_value()?.clone())))
        };
        terms.0.iter().map(value).collect()
    }

    /// The solution as text, with no line end after it.
    pub fn render(&self, dialect: Dialect) -> String {
        let write = |definition: &Definition| {
            let (function, printer) = (&definition.unknown.function, definition.printer(dialect));
            match dialect {
                Dialect::Sygus2 => printer.definition(function, &definition.body, 2),
                Dialect::Sygus1 => printer.definition(function, &definition.body, 0),
                Dialect::SmtLib => format!(
                    "  {}\n    {})",
                    Printer::signature(function),
                    printer.term(&function.params, &definition.body, 4)
                ),
            }
        };
        let lines = self.0.iter().map(write);
        let all: Vec<String> = if dialect == Dialect::Sygus1 {
            lines.collect()
        } else {
            ["(".into()].into_iter().chain(lines).chain([")".into()]).collect()
        };
        all.join("\n")
    }
}

impl fmt::Display for Solution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(Dialect::Sygus2))
    }
}

/// One synthesized function. It displays as a `define-fun` on one line.
#[derive(Clone)]
pub struct Definition {
    unknown: Unknown,
    body: Term,
    taken: Arc<Set<String>>,
}

impl Definition {
    /// A grammar derives no `let`, so terms under one are written out in full.
    fn printer(&self, dialect: Dialect) -> Printer<'_> {
        let format1 = dialect == Dialect::Sygus1;
        let is_signed = |production: &Production| match production {
            Production::Leaf(leaf) => {
                leaf.subterms().iter().any(|part| part.as_int().is_some_and(|n| *n < Int::ZERO))
            }
            other => *other == Production::AnyConstant,
        };
        let has_signed_numerals =
            || self.unknown.grammar.as_ref().is_none_or(|grammar| grammar.productions_from(0).any(is_signed));
        Printer {
            taken: &self.taken,
            share: self.unknown.grammar.is_none(),
            format1,
            signed_numerals: format1 && has_signed_numerals(),
            wrap: !format1,
        }
    }

    /// The function's name, without quotes.
    pub fn name(&self) -> &str {
        &self.unknown.function.name
    }

    /// The names, without quotes, and the sorts of its parameters.
    pub fn parameters(&self) -> Vec<(&str, Sort)> {
        self.unknown.function.params.iter().map(|param| (param.name(), param.sort())).collect()
    }

    /// The sort of its result.
    pub fn sort(&self) -> Sort {
        self.unknown.function.sort
    }

    /// Its body as an SMT-LIB term on one line.
    pub fn body(&self) -> String {
        Printer { wrap: false, ..self.printer(Dialect::Sygus2) }.term(
            &self.unknown.function.params,
            &self.body,
            0,
        )
    }

    /// Its value on `arguments`; `None` if they do not match the parameters, or if it divides by zero.
    pub fn evaluate(&self, arguments: &[Value]) -> Option<Value> {
        let params = &self.unknown.function.params;
        let values: Vec<_> = arguments.iter().map(|argument| argument.0.clone()).collect();
        if !values.iter().map(|value| value.sort()).eq(params.iter().map(Term::sort)) {
            return None;
        }
        let body = if self.body.has_macros() {
            Expander::normalizing().expand(&self.body).ok()?
        } else {
            self.body.clone()
        };
        body.evaluate(params, &values).map(Value)
    }
}

impl fmt::Display for Definition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {})", Printer::signature(&self.unknown.function), self.body())
    }
}

impl fmt::Debug for Definition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
