//! Declared names, and the commands that both input languages use to declare them.

use std::sync::Arc;

use super::error::Fault;
use super::sexp::Sexp;
use super::unsupported::refusal_within;
use crate::problem::{Constraint, Grammar, Problem, Unknown};
use crate::term::{Function, Map, Op, Set, Sort, Term, deep};

#[derive(Clone)]
pub enum Meaning {
    Term(Term),
    Function(Arc<Function>),
}

#[derive(Clone, Copy)]
enum SortAlias {
    Fixed(Sort),
    /// `(define-sort S (A B) B)` stands for its argument number 1.
    Argument(usize),
}

/// The problem so far, and what its names mean.
#[derive(Default)]
pub struct Scope {
    pub problem: Problem,
    pub globals: Map<String, Meaning>,
    /// The innermost binding of each name comes last.
    pub locals: Map<String, Vec<Term>>,
    pub quantified: usize,
    sorts: Map<String, SortAlias>,
}

pub type Bindings<'a> = Vec<(&'a str, Term)>;

impl Scope {
    pub fn declare(&mut self, at: Sexp<'_>, name: &str, meaning: Meaning) -> Result<(), Fault> {
        reserved(at, name)?;
        if self.globals.insert(name.to_owned(), meaning).is_some() {
            return Err(at
                .fault(format!("`{name}` is already declared"))
                .help("give one of the two another name"));
        }
        Arc::make_mut(&mut self.problem.symbols).insert(name.to_owned());
        Ok(())
    }

    pub fn declare_unknown(
        &mut self,
        at: Sexp<'_>,
        function: Arc<Function>,
        grammar: Option<Grammar>,
    ) -> Result<(), Fault> {
        self.declare(at, &function.name, Meaning::Function(function.clone()))?;
        self.problem.unknowns.push(Unknown {
            function,
            grammar: grammar.map(Arc::new),
            macros_in_scope: self.problem.macros.len(),
        });
        Ok(())
    }

    pub fn constrain(&mut self, formula: Term, line: usize, role: Option<&'static str>) {
        self.problem.constraints.push(Constraint { formula, line, role });
    }

    pub fn sort(&self, sexp: Sexp<'_>) -> Result<Sort, Fault> {
        match self.sort_with(sexp, &[])? {
            SortAlias::Fixed(sort) => Ok(sort),
            SortAlias::Argument(_) => Err(sexp.fault("this sort needs arguments")),
        }
    }

    fn sort_with(&self, sexp: Sexp<'_>, variables: &[Sexp<'_>]) -> Result<SortAlias, Fault> {
        let items = sexp.items();
        let name = items.first().unwrap_or(&sexp).as_symbol().unwrap_or_default();
        if let Some(index) = variables.iter().position(|variable| variable.as_symbol() == Some(name)) {
            return Ok(SortAlias::Argument(index));
        }
        match (name, self.sorts.get(name)) {
            ("Int", _) if !sexp.is_list() => Ok(SortAlias::Fixed(Sort::Int)),
            ("Bool", _) if !sexp.is_list() => Ok(SortAlias::Fixed(Sort::Bool)),
            (_, Some(SortAlias::Argument(index))) => {
                let argument =
                    items.get(index + 1).ok_or_else(|| sexp.fault("this sort needs more arguments"))?;
                deep(|| self.sort_with(*argument, variables))
            }
            (_, Some(alias)) => Ok(*alias),
            _ => Err(refusal_within(sexp).unwrap_or_else(|| {
                let known = self.sorts.keys().map(String::as_str).chain(["Int", "Bool"]);
                sexp.fault("unknown sort").help("the sorts are `Int` and `Bool`").suggest(name, known)
            })),
        }
    }

    pub fn define_sort(&mut self, command: Sexp<'_>) -> Result<(), Fault> {
        let (name, variables, body) = match command.items()[..] {
            [_, name, body] => (name, Vec::new(), body),
            [_, name, variables, body] => (name, variables.list("sort parameters")?, body),
            _ => return Err(command.fault("expected `(define-sort NAME SORT)`")),
        };
        let (alias, symbol) = (self.sort_with(body, &variables)?, name.symbol()?);
        if matches!(symbol, "Int" | "Bool") || self.sorts.insert(symbol.to_owned(), alias).is_some() {
            return Err(name.fault(format!("the sort `{symbol}` is already declared")));
        }
        Ok(())
    }

    /// Reads `((name Sort) ...)`.
    pub fn sorted_variables<'a>(
        &self,
        list: Sexp<'a>,
        make: impl Fn(&str, Sort) -> Term,
    ) -> Result<Bindings<'a>, Fault> {
        let mut names = Set::default();
        let read = |entry: Sexp<'a>| {
            let [name, sort] = entry.shaped("(NAME SORT)")?;
            let symbol = name.symbol()?;
            reserved(name, symbol)?;
            if !names.insert(symbol) {
                return Err(name.fault(format!("`{symbol}` is declared twice in this list")));
            }
            Ok((symbol, make(symbol, self.sort(sort)?)))
        };
        list.list("a list of `(NAME SORT)`")?.into_iter().map(read).collect()
    }

    pub fn with_locals<T>(&mut self, bindings: &Bindings<'_>, body: impl FnOnce(&mut Scope) -> T) -> T {
        for (name, term) in bindings {
            self.locals.entry((*name).to_owned()).or_default().push(term.clone());
        }
        let result = body(self);
        for (name, _) in bindings {
            self.locals.get_mut(*name).and_then(Vec::pop);
        }
        result
    }
}

pub fn variables(bindings: &Bindings<'_>) -> Vec<Term> {
    bindings.iter().map(|(_, term)| term.clone()).collect()
}

fn reserved(at: Sexp<'_>, name: &str) -> Result<(), Fault> {
    if Op::is_reserved(name) {
        Err(at.fault(format!("`{name}` is built in, and cannot be declared")).help("choose another name"))
    } else {
        Ok(())
    }
}
