//! The commands of SMT-LIB Horn files.

use super::error::Fault;
use super::scope::Scope;
use super::sexp::Sexp;
use super::terms::Place;
use crate::term::{Function, Sort};

pub const COMMANDS: [&str; 5] = ["declare-fun", "declare-const", "assert", "get-info", "get-proof"];

pub fn run(scope: &mut Scope, command: Sexp<'_>, line: usize) -> Result<(), Fault> {
    match command.items()[0].symbol()? {
        "declare-fun" => {
            let [_, name, sorts, result] = command.shaped("(declare-fun NAME (SORTS) Bool)")?;
            declare_predicate(scope, name, &sorts.list("a list of sorts")?, result)
        }
        "declare-const" => {
            let [_, name, result] = command.shaped("(declare-const NAME Bool)")?;
            declare_predicate(scope, name, &[], result)
        }
        "assert" => {
            let [_, formula] = command.shaped("(assert FORMULA)")?;
            let formula = scope.term_of_sort(formula, Sort::Bool, Place::Asserted)?;
            scope.constrain(formula, line, Some("assertion"));
            Ok(())
        }
        // Scripts written for Z3 often end with these; the derivation goes to standard error anyway.
        _ => Ok(()),
    }
}

fn declare_predicate(
    scope: &mut Scope,
    name: Sexp<'_>,
    sorts: &[Sexp<'_>],
    result: Sexp<'_>,
) -> Result<(), Fault> {
    let parameter = |(index, sort): (usize, &Sexp<'_>)| {
        Ok(Function::parameter(&format!("x!{index}"), scope.sort(*sort)?))
    };
    let params = sorts.iter().enumerate().map(parameter).collect::<Result<_, Fault>>()?;
    if scope.sort(result)? != Sort::Bool {
        return Err(result
            .fault("uninterpreted functions and constants are not supported: a Horn file declares only predicates")
            .help("bind variables with `forall`"));
    }
    scope.declare_unknown(name, Function::unknown(name.symbol()?, params, Sort::Bool), None)
}
