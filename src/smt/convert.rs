//! Terms to Z3's expressions, and back.

use std::ffi::c_uint;
use std::sync::Arc;

use super::context::{Context, Translation, z3};
use super::library::{Ptr, string};
use crate::budget::{Attempt, Stop};
use crate::term::{Function, Int, Kind, Map, Op, Sort, Term, Value, build, deep};

const NUMERAL: c_uint = 0;
const APPLICATION: c_uint = 1;
const BOUND_VARIABLE: c_uint = 2;
type Binary = unsafe extern "C" fn(Ptr, Ptr, Ptr) -> Ptr;
type Variadic = unsafe extern "C" fn(Ptr, c_uint, *const Ptr) -> Ptr;

impl Context {
    fn sort(&self, sort: Sort) -> Ptr {
        // SAFETY: the context is live, and itself keeps these two sorts alive.
        unsafe { if sort == Sort::Int { z3!(self, mk_int_sort) } else { z3!(self, mk_bool_sort) } }
    }

    /// Symbols are numbers, so no user's name can clash with one of Z3's.
    fn fresh_symbol(&self) -> Ptr {
        let made = self.translation.borrow();
        // SAFETY: the context is live.
        unsafe { z3!(self, mk_int_symbol, (made.variables.len() + made.functions.len()) as i32) }
    }

    pub fn declaration(&self, function: &Arc<Function>) -> Attempt<Ptr> {
        if let Some(declaration) = self.translation.borrow().functions.get(function) {
            return Ok(*declaration);
        }
        if function.body.is_some() {
            return Err(Stop::because(format!("the macro `{}` reached Z3 unexpanded", function.name)));
        }
        let domain: Vec<Ptr> = function.params.iter().map(|param| self.sort(param.sort())).collect();
        let (name, range) = (self.fresh_symbol(), self.sort(function.sort));
        // SAFETY: the array has the given length.
        let made = unsafe { z3!(self, mk_func_decl, name, domain.len() as c_uint, domain.as_ptr(), range) };
        let declaration = self.referenced(made)?;
        self.translation.borrow_mut().functions.insert(function.clone(), declaration);
        Ok(declaration)
    }

    pub fn expressions(&self, terms: &[Term]) -> Attempt<Vec<Ptr>> {
        terms.iter().map(|term| self.expression(term)).collect()
    }

    pub fn expression(&self, term: &Term) -> Attempt<Ptr> {
        let known = |made: &Translation| {
            if term.is_var() { &made.variables } else { &made.expressions }.get(term).copied()
        };
        if let Some(ast) = known(&self.translation.borrow()) {
            return Ok(ast);
        }
        // SAFETY: the context is live, the text ends in a null, and the arguments are its own.
        let ast = self.referenced(unsafe {
            match term.kind() {
                Kind::Value(Value::Bool(true)) => z3!(self, mk_true),
                Kind::Value(Value::Bool(false)) => z3!(self, mk_false),
                Kind::Value(Value::Int(value)) => match i64::try_from(value) {
                    Ok(small) => z3!(self, mk_int64, small, self.sort(Sort::Int)),
                    Err(_) => {
                        z3!(self, mk_numeral, format!("{value}\0").as_ptr().cast(), self.sort(Sort::Int))
                    }
                },
                Kind::Var(_, sort) => z3!(self, mk_const, self.fresh_symbol(), self.sort(*sort)),
                Kind::App(op, args) => self.application(op, &deep(|| self.expressions(args))?)?,
            }
        })?;
        let made = &mut *self.translation.borrow_mut();
        if term.is_var() { &mut made.variables } else { &mut made.expressions }.insert(term.clone(), ast);
        Ok(ast)
    }

    /// # Safety
    /// `args` are live expressions of this context, as many as `op` takes.
    unsafe fn application(&self, op: &Op, args: &[Ptr]) -> Attempt<Ptr> {
        let api = self.api;
        // SAFETY: by the caller's promise; intermediate results are kept.
        unsafe {
            let all = |make: Variadic, args: &[Ptr]| Ok(make(self.raw, args.len() as c_uint, args.as_ptr()));
            let left =
                |make: Binary| args[1..].iter().try_fold(args[0], |a, b| self.keep(make(self.raw, a, *b)));
            let chain = |make: Binary| match args {
                [a, b] => Ok(make(self.raw, *a, *b)),
                _ => {
                    let links = args.windows(2).map(|pair| self.keep(make(self.raw, pair[0], pair[1])));
                    all(api.mk_and, &links.collect::<Attempt<Vec<Ptr>>>()?)
                }
            };
            match op {
                Op::Not => Ok(z3!(self, mk_not, args[0])),
                Op::And => all(api.mk_and, args),
                Op::Or => all(api.mk_or, args),
                Op::Xor => left(api.mk_xor),
                Op::Implies => {
                    let (premises, conclusion) = args.split_at(args.len() - 1);
                    premises.iter().try_rfold(conclusion[0], |b, a| self.keep(z3!(self, mk_implies, *a, b)))
                }
                Op::Eq => chain(api.mk_eq),
                Op::Distinct => all(api.mk_distinct, args),
                Op::Ite => Ok(z3!(self, mk_ite, args[0], args[1], args[2])),
                Op::Add => all(api.mk_add, args),
                Op::Sub if args.len() == 1 => Ok(z3!(self, mk_unary_minus, args[0])),
                Op::Sub => all(api.mk_sub, args),
                Op::Mul => all(api.mk_mul, args),
                Op::Div => left(api.mk_div),
                Op::Mod => left(api.mk_mod),
                Op::Abs => {
                    let negated = self.keep(z3!(self, mk_unary_minus, args[0]))?;
                    let nonnegative =
                        self.keep(z3!(self, mk_ge, args[0], self.expression(&Term::int(0))?))?;
                    Ok(z3!(self, mk_ite, nonnegative, args[0], negated))
                }
                Op::Lt => chain(api.mk_lt),
                Op::Le => chain(api.mk_le),
                Op::Gt => chain(api.mk_gt),
                Op::Ge => chain(api.mk_ge),
                Op::Call(function) => {
                    Ok(z3!(self, mk_app, self.declaration(function)?, args.len() as c_uint, args.as_ptr()))
                }
            }
        }
    }

    /// # Safety
    /// `ast` is a live expression of this context.
    pub unsafe fn value(&self, ast: Ptr) -> Option<Value> {
        // SAFETY: by the caller's promise; numerals are read only from a numeral.
        unsafe {
            let mut small = 0;
            if z3!(self, get_ast_kind, ast) != NUMERAL {
                Some(z3!(self, get_bool_value, ast))
                    .filter(|truth| *truth != 0)
                    .map(|truth| Value::Bool(truth > 0))
            } else if z3!(self, get_numeral_int64, ast, &mut small) {
                Some(Value::Int(small.into()))
            } else {
                string(z3!(self, get_numeral_string, ast)).parse::<Int>().ok().map(Value::Int)
            }
        }
    }

    /// The declaration and arguments of an application.
    ///
    /// # Safety
    /// `ast` is a live expression of this context.
    pub unsafe fn parts(&self, ast: Ptr) -> Option<(Ptr, Vec<Ptr>)> {
        // SAFETY: by the caller's promise; the parts live as long as the whole.
        unsafe {
            (z3!(self, get_ast_kind, ast) == APPLICATION).then(|| {
                let args =
                    (0..z3!(self, get_app_num_args, ast)).map(|index| z3!(self, get_app_arg, ast, index));
                (z3!(self, get_app_decl, ast), args.collect())
            })
        }
    }

    /// The normal form of a quantifier-free expression whose bound variables stand for `bound`.
    ///
    /// # Safety
    /// `ast` is a live expression of this context.
    pub unsafe fn term(&self, ast: Ptr, bound: &[Term], done: &mut Map<Ptr, Term>) -> Attempt<Term> {
        if let Some(term) = done.get(&ast) {
            return Ok(term.clone());
        }
        let foreign = |what: &str| Stop::because(format!("Z3's answer contains {what}"));
        // SAFETY: by the caller's promise, which extends to the arguments.
        let term = unsafe {
            if z3!(self, get_ast_kind, ast) == BOUND_VARIABLE {
                bound
                    .get(z3!(self, get_index_value, ast) as usize)
                    .cloned()
                    .ok_or_else(|| foreign("a free variable"))?
            } else if let Some(value) = self.value(ast) {
                value.term()
            } else {
                let (declaration, args) = self.parts(ast).ok_or_else(|| foreign("a quantifier"))?;
                let name = string(z3!(self, get_symbol_string, z3!(self, get_decl_name, declaration)));
                let args = deep(|| {
                    args.iter().map(|arg| self.term(*arg, bound, done)).collect::<Attempt<Vec<Term>>>()
                })?;
                let op = Op::builtin(if name == "if" { "ite" } else { &name });
                let checked =
                    op.and_then(|op| op.checked(args).ok()).ok_or_else(|| foreign(&format!("`{name}`")))?;
                checked.op().map_or_else(|| checked.clone(), |op| build::app(op, checked.args().to_vec()))
            }
        };
        done.insert(ast, term.clone());
        Ok(term)
    }
}
