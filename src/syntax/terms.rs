//! The term reader, shared by all input languages. Macros stay as calls, so reading is linear.

use super::error::Fault;
use super::scope::{Bindings, Meaning, Scope};
use super::sexp::Sexp;
use super::unsupported::{refusal, refusal_within};
use crate::term::{Int, Op, Set, Sort, Term, deep};

/// Where a term stands in a constraint. A `forall` that is asserted, or an `exists` that is denied,
/// only adds universal variables; no other quantifier is allowed.
#[derive(Clone, Copy, PartialEq)]
pub enum Place {
    Asserted,
    Denied,
    Inner,
}

impl Place {
    fn of_argument(self, op: &Op, is_last: bool) -> Place {
        match (op, self) {
            (Op::And | Op::Or, _) => self,
            (Op::Implies, _) if is_last => self,
            (Op::Not | Op::Implies, Place::Asserted) => Place::Denied,
            (Op::Not | Op::Implies, Place::Denied) => Place::Asserted,
            _ => Place::Inner,
        }
    }
}

impl Scope {
    pub fn term_of_sort(&mut self, sexp: Sexp<'_>, sort: Sort, place: Place) -> Result<Term, Fault> {
        let term = self.term(sexp, place)?;
        expect_sort(sexp, term.sort(), sort).map(|()| term)
    }

    pub fn term(&mut self, sexp: Sexp<'_>, place: Place) -> Result<Term, Fault> {
        if sexp.is_list() { deep(|| self.compound(sexp, place)) } else { self.atom(sexp) }
    }

    fn atom(&self, sexp: Sexp<'_>) -> Result<Term, Fault> {
        if let Some(value) = sexp.is_numeral().then(|| sexp.text().parse::<Int>().ok()).flatten() {
            return Ok(Term::int(value));
        }
        let Some(name) = sexp.as_symbol() else {
            return Err(refusal(sexp).unwrap_or_else(|| sexp.fault("expected a term")));
        };
        if let Some(term) = self.locals.get(name).and_then(|bindings| bindings.last()) {
            return Ok(term.clone());
        }
        match (self.globals.get(name), name) {
            (Some(Meaning::Term(term)), _) => Ok(term.clone()),
            (_, "true" | "false") => Ok(Term::bool(name == "true")),
            _ => apply(sexp, self.operator(sexp)?, Vec::new()),
        }
    }

    fn compound(&mut self, sexp: Sexp<'_>, place: Place) -> Result<Term, Fault> {
        let items = sexp.items();
        let Some((head, rest)) = items.split_first() else {
            return Err(sexp.fault("expected a term, not `()`"));
        };
        match (head.text(), rest) {
            ("let", [bindings, body]) => {
                let bindings = self.let_bindings(*bindings)?;
                self.with_locals(&bindings, |scope| scope.term(*body, place))
            }
            ("let", _) => Err(sexp.fault("expected `(let ((NAME TERM) ...) BODY)`")),
            ("forall", [bound, body]) if place == Place::Asserted => {
                self.quantified(*bound, |s| s.term_of_sort(*body, Sort::Bool, place))
            }
            ("exists", [bound, body]) if place == Place::Denied => {
                self.quantified(*bound, |s| s.term_of_sort(*body, Sort::Bool, place))
            }
            ("forall" | "exists", _) => Err(head.fault("a quantifier is not supported here").help(
                "write `(forall (VARIABLES) BODY)` at the top of a constraint, or `exists` in a premise",
            )),
            ("!", [term, ..]) => self.term(*term, place),
            ("_" | "as", _) => {
                Err(refusal_within(sexp).unwrap_or_else(|| sexp.fault("unknown indexed symbol")))
            }
            (_, []) if !head.is_list() => self.atom(*head),
            (_, [argument]) if head.is_list() => self.divisible(*head, *argument),
            _ => {
                let op = self.operator(*head)?;
                let places = (1..=rest.len()).map(|number| place.of_argument(&op, number == rest.len()));
                let args = rest
                    .iter()
                    .zip(places)
                    .map(|(arg, place)| self.term(*arg, place))
                    .collect::<Result<_, _>>()?;
                apply(sexp, op, args)
            }
        }
    }

    /// Reads `body` with fresh universal variables in scope.
    pub fn quantified(
        &mut self,
        bound: Sexp<'_>,
        body: impl FnOnce(&mut Scope) -> Result<Term, Fault>,
    ) -> Result<Term, Fault> {
        self.quantified += 1;
        let bindings = self
            .sorted_variables(bound, |name, sort| Term::var(format!("{name}|q{}", self.quantified), sort))?;
        self.with_locals(&bindings, body)
    }

    fn divisible(&mut self, head: Sexp<'_>, argument: Sexp<'_>) -> Result<Term, Fault> {
        match head.items()[..] {
            [mark, name, divisor]
                if (mark.text(), name.text()) == ("_", "divisible") && divisor.is_numeral() =>
            {
                let args = vec![self.term_of_sort(argument, Sort::Int, Place::Inner)?, self.atom(divisor)?];
                Ok(Term::app(Op::Eq, vec![Term::app(Op::Mod, args), Term::int(0)]))
            }
            _ => Err(not_a_function(head)),
        }
    }

    fn let_bindings<'a>(&mut self, list: Sexp<'a>) -> Result<Bindings<'a>, Fault> {
        let mut names = Set::default();
        let read = |binding: Sexp<'a>| {
            let (name, term) = match binding.items()[..] {
                [name, term] => (name, self.term(term, Place::Inner)?),
                // Format 1 gives the sort.
                [name, sort, term] => (name, self.term_of_sort(term, self.sort(sort)?, Place::Inner)?),
                _ => return Err(binding.fault("expected `(NAME TERM)`")),
            };
            let symbol = name.symbol()?;
            if names.insert(symbol) {
                Ok((symbol, term))
            } else {
                Err(name.fault(format!("`{symbol}` is bound twice")))
            }
        };
        list.list("a list of `(NAME TERM)`")?.into_iter().map(read).collect()
    }

    pub fn operator(&self, head: Sexp<'_>) -> Result<Op, Fault> {
        let name = head.as_symbol().ok_or_else(|| not_a_function(head))?;
        let global = self.globals.get(name);
        if let Some(Meaning::Function(function)) = global {
            return Ok(Op::Call(function.clone()));
        }
        Op::builtin(name).ok_or_else(|| {
            if global.is_some() || self.locals.get(name).is_some_and(|bindings| !bindings.is_empty()) {
                return head.fault(format!("`{name}` is a variable, not a function"));
            }
            refusal(head).unwrap_or_else(|| self.unknown_symbol(head, name))
        })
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
                let builtin = Op::BUILTIN;
                let words =
                    builtin.iter().map(Op::name).filter(|word| word.len() > 1).chain(["true", "false"]);
                return fault.suggest(name, declared.chain(words));
            }
        };
        fault.help(format!("did you mean `{usual}`?"))
    }
}

fn not_a_function(head: Sexp<'_>) -> Fault {
    refusal_within(head).unwrap_or_else(|| {
        head.fault("expected the name of a function").help("the operator comes first: `(+ 1 x)`")
    })
}

pub fn expect_sort(at: Sexp<'_>, found: Sort, expected: Sort) -> Result<(), Fault> {
    if found == expected {
        Ok(())
    } else {
        Err(at.fault(format!("expected a term of sort {expected}, not {found}")))
    }
}

/// Applies `op` in the expression `at`, and blames the right part of it if the sorts do not agree.
pub fn apply(at: Sexp<'_>, op: Op, args: Vec<Term>) -> Result<Term, Fault> {
    op.checked(args)
        .map_err(|error| error.argument.map_or(at, |index| at.items()[index + 1]).fault(error.message))
}
