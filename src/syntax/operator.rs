//! What the head of an application means, which may depend on its arguments.

use super::datatypes::constructor_named;
use super::error::Fault;
use super::scope::{Meaning, Scope};
use super::sexp::Sexp;
use super::unsupported::{refusal, refusal_within};
use crate::term::{ArrayOp, BvOp, DataOp, Int, Op, Sort, Term};

impl Scope {
    /// Applies `head` in the expression `at`, and blames the right part of it if the sorts do not agree.
    pub fn apply(&self, at: Sexp<'_>, head: Sexp<'_>, mut args: Vec<Term>) -> Result<Term, Fault> {
        let items = head.items();
        let op = match (items.first().map(|mark| mark.text()), &items[items.len().min(1)..]) {
            (Some("_"), [name, divisor]) if name.text() == "divisible" => {
                let number =
                    divisor.text().parse::<Int>().ok().filter(|_| divisor.is_numeral() && args.len() == 1);
                args.push(Term::int(
                    number.ok_or_else(|| at.fault("expected `((_ divisible NUMBER) TERM)`"))?,
                ));
                Op::Divisible
            }
            (Some("_"), [name, constructor]) if name.text() == "is" => {
                let name = constructor.as_symbol().or_else(|| constructor.items().first()?.as_symbol());
                tester(name.unwrap_or_default(), &args)
                    .ok_or_else(|| constructor.fault("expected a constructor of the argument's datatype"))?
            }
            (Some("_"), [name, indices @ ..]) => {
                let indices: Result<Vec<u32>, Fault> =
                    indices.iter().map(|index| index.small_number()).collect();
                let op = indices.map(|indices| BvOp::indexed(name.text(), &indices));
                refusal(*name)
                    .map_or(op, Err)?
                    .map(Op::Bv)
                    .ok_or_else(|| head.fault("unknown indexed symbol"))?
            }
            (Some("as"), [name, sort]) => match self.sort(*sort)? {
                Sort::Array(sort) if name.text() == "const" => Op::Array(ArrayOp::Const(sort)),
                sort => {
                    let op = self
                        .data_op(name.symbol()?, &args, Some(sort))
                        .map_or_else(|| self.operator(*name, &args), |op| Ok(Op::Data(op)))?;
                    return checked(at, op, args)?.coerced(sort).ok_or_else(|| {
                        head.fault(format!("`{}` does not have sort {sort} here", name.text()))
                    });
                }
            },
            _ => match head
                .as_symbol()
                .and_then(|name| self.globals.get(name).filter(|_| self.function_variables.contains(name)))
            {
                Some(Meaning::Term(table)) => {
                    return args.into_iter().try_fold(table.clone(), |table, arg| {
                        Op::Array(ArrayOp::Select)
                            .checked(vec![table, arg])
                            .map_err(|_| at.fault("these arguments do not suit the function's sort"))
                    });
                }
                _ => self.operator(head, &args)?,
            },
        };
        checked(at, op, args)
    }

    /// What a plain name means as a function.
    pub fn operator(&self, head: Sexp<'_>, args: &[Term]) -> Result<Op, Fault> {
        let name = head.as_symbol().ok_or_else(|| not_a_function(head))?;
        let global = self.globals.get(name);
        if let Some(Meaning::Function(function)) = global {
            return Ok(Op::Call(function.clone()));
        }
        if let Some(refused) = self.refusal_of(head, name) {
            return Err(refused);
        }
        let declared = self.data_op(name, args, None).map(Op::Data);
        declared.or_else(|| Op::builtin(name)).or_else(|| tester(name.strip_prefix("is-")?, args)).ok_or_else(
            || {
                if self.problem.sorts.symbols.contains_key(name) {
                    return head
                        .fault(format!("the sort of `{name}` does not follow from its arguments"))
                        .help(format!("write `(as {name} SORT)`"));
                }
                if global.is_some() || self.locals.get(name).is_some_and(|bindings| !bindings.is_empty()) {
                    return head.fault(format!("`{name}` is a variable, not a function"));
                }
                refusal(head).unwrap_or_else(|| self.unknown_symbol(head, name))
            },
        )
    }

    fn unknown_symbol(&self, at: Sexp<'_>, name: &str) -> Fault {
        let fault = at.fault(format!("unknown symbol `{name}`"));
        let usual = match name {
            "==" | "iff" | "<=>" => "=",
            "!=" | "/=" | "<>" | "≠" => "distinct",
            "&&" | "∧" => "and",
            "∨" => "or",
            "¬" => "not",
            "implies" | "->" | "⇒" | "→" => "=>",
            "if" => "ite",
            "%" => "mod",
            "−" | "–" => "-",
            "×" | "∗" => "*",
            "≤" | "=<" => "<=",
            "≥" => ">=",
            _ if matches!(name, "constraint" | "check-synth" | "declare-var" | "define-fun" | "assert") => {
                return fault.help("a `)` is probably missing before this command");
            }
            _ => {
                let bound = self.locals.iter().filter(|(_, terms)| !terms.is_empty()).map(|(name, _)| name);
                let declared = bound.chain(self.globals.keys()).map(String::as_str);
                let words = Op::by_name()
                    .keys()
                    .chain(self.problem.sorts.symbols.keys())
                    .map(String::as_str)
                    .filter(|word| word.len() > 1)
                    .chain(["true", "false"]);
                return fault.suggest(name, declared.chain(words));
            }
        };
        fault.help(format!("did you mean `{usual}`?"))
    }
}

fn tester(constructor: &str, args: &[Term]) -> Option<Op> {
    constructor_named(args.first()?.sort(), constructor)
        .map(|(sort, index)| Op::Data(DataOp::Test(sort, index)))
}

fn not_a_function(head: Sexp<'_>) -> Fault {
    refusal_within(head).unwrap_or_else(|| {
        head.fault("expected the name of a function").help("the operator comes first: `(+ 1 x)`")
    })
}

fn checked(at: Sexp<'_>, op: Op, args: Vec<Term>) -> Result<Term, Fault> {
    op.checked(args).map_err(|error| {
        error.argument.and_then(|index| at.items().get(index + 1).copied()).unwrap_or(at).fault(error.message)
    })
}
