//! Sorts, operators and function symbols, with their typing rules.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::Term;

/// The type of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Sort {
    /// An integer of any size.
    Int,
    /// True or false.
    Bool,
}

impl fmt::Display for Sort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Sort::Int { "Int" } else { "Bool" })
    }
}

/// A macro if it has a body, and otherwise an unknown to be synthesized. Compared by identity.
pub struct Function {
    pub name: String,
    pub params: Vec<Term>,
    pub sort: Sort,
    pub body: Option<Term>,
}

impl Function {
    /// A parameter is never the universal variable of the same name, which a macro may mention.
    pub fn parameter(name: &str, sort: Sort) -> Term {
        Term::var(format!("{name}|p"), sort)
    }

    pub fn unknown(name: impl Into<String>, params: Vec<Term>, sort: Sort) -> Arc<Function> {
        Arc::new(Function { name: name.into(), params, sort, body: None })
    }
}

impl PartialEq for Function {
    fn eq(&self, other: &Function) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Eq for Function {}

impl Hash for Function {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name.hash(state);
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Op {
    Not,
    And,
    Or,
    Xor,
    Implies,
    Eq,
    Distinct,
    Ite,
    Add,
    /// Negation when it has one argument.
    Sub,
    Mul,
    Div,
    Mod,
    Abs,
    Lt,
    Le,
    Gt,
    Ge,
    Call(Arc<Function>),
}

/// Why an operator does not apply to its arguments.
pub struct IllSorted {
    pub argument: Option<usize>,
    pub message: String,
}

impl Op {
    pub const BUILTIN: [Op; 18] = {
        use Op::*;
        [Not, And, Or, Xor, Implies, Eq, Distinct, Ite, Add, Sub, Mul, Div, Mod, Abs, Lt, Le, Gt, Ge]
    };

    pub fn builtin(name: &str) -> Option<Op> {
        Op::BUILTIN.into_iter().find(|op| op.name() == name)
    }

    /// Whether answers need this name. Older files define `abs`, `xor` and the like for themselves.
    pub fn is_reserved(name: &str) -> bool {
        let is_optional =
            |op: Op| matches!(op, Op::Xor | Op::Implies | Op::Distinct | Op::Div | Op::Mod | Op::Abs);
        matches!(name, "true" | "false") || Op::builtin(name).is_some_and(|op| !is_optional(op))
    }

    pub fn name(&self) -> &str {
        match self {
            Op::Not => "not",
            Op::And => "and",
            Op::Or => "or",
            Op::Xor => "xor",
            Op::Implies => "=>",
            Op::Eq => "=",
            Op::Distinct => "distinct",
            Op::Ite => "ite",
            Op::Add => "+",
            Op::Sub => "-",
            Op::Mul => "*",
            Op::Div => "div",
            Op::Mod => "mod",
            Op::Abs => "abs",
            Op::Lt => "<",
            Op::Le => "<=",
            Op::Gt => ">",
            Op::Ge => ">=",
            Op::Call(function) => &function.name,
        }
    }

    pub(super) fn result(&self, args: &[Term]) -> Sort {
        match self {
            Op::Add | Op::Sub | Op::Mul | Op::Div | Op::Mod | Op::Abs => Sort::Int,
            Op::Ite => args[1].sort(),
            Op::Call(function) => function.sort,
            _ => Sort::Bool,
        }
    }

    /// The fewest arguments, and whether more may follow.
    fn arity(&self) -> (usize, bool) {
        match self {
            Op::Not | Op::Abs => (1, false),
            Op::Mod => (2, false),
            Op::Ite => (3, false),
            Op::Call(function) => (function.params.len(), false),
            Op::And | Op::Or | Op::Add | Op::Sub | Op::Mul => (1, true),
            _ => (2, true),
        }
    }

    /// The application, if the number and sorts of the arguments are right.
    pub fn checked(self, args: Vec<Term>) -> Result<Term, IllSorted> {
        let (fewest, more) = self.arity();
        if args.len() < fewest || (args.len() > fewest && !more) {
            let bound = if more { "at least " } else { "" };
            let plural = if fewest == 1 { "" } else { "s" };
            let message =
                format!("`{}` takes {bound}{fewest} argument{plural}, not {}", self.name(), args.len());
            return Err(IllSorted { argument: None, message });
        }
        for (index, arg) in args.iter().enumerate() {
            let expected = match &self {
                Op::Not | Op::And | Op::Or | Op::Xor | Op::Implies => Sort::Bool,
                Op::Eq | Op::Distinct => args[0].sort(),
                Op::Ite if index == 0 => Sort::Bool,
                Op::Ite => args[1].sort(),
                Op::Call(function) => function.params[index].sort(),
                _ => Sort::Int,
            };
            if arg.sort() != expected {
                let (name, found) = (self.name(), arg.sort());
                let message =
                    format!("argument {} of `{name}` must have sort {expected}, not {found}", index + 1);
                return Err(IllSorted { argument: Some(index), message });
            }
        }
        Ok(Term::app(self, args))
    }
}
