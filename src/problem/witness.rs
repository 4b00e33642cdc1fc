//! Proofs that a problem has no solution. They are only claims until `check` confirms them.

use crate::term::{Int, Sort, Substitution, Term, Value};

/// A constraint with terms put in for its variables; those left out are 0 or false.
///
/// A term may invoke an unknown: `y = f(0) + 1` refutes `f(x) >= y` whatever `f` is.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Instance {
    pub constraint: usize,
    pub bindings: Vec<(Term, Term)>,
}

impl Instance {
    /// This instance of one of `formulas`, which are the problem's constraints in normal form.
    pub fn of(&self, formulas: &[Term]) -> Term {
        let formula = &formulas[self.constraint];
        let default = |var: Term| (var.clone(), Value::default_of(var.sort()).term());
        formula.substitute_cached(
            &mut formula.vars().into_iter().map(default).chain(self.bindings.iter().cloned()).collect(),
        )
    }
}

#[derive(Clone)]
pub enum Step {
    /// The instance and earlier facts force `fact`: a predicate on values, or `false`.
    Derive { instance: Instance, fact: Term },
    /// An induction on [`Step::counter`], which occurs in `fact` and in `body`: from the fact at
    /// `k`, the body gives the fact at `k + 1`, for every `k` below `times`.
    Repeat { times: Int, fact: Term, body: Vec<Instance> },
}

impl Step {
    pub fn counter() -> Term {
        Term::var("k|repeat", Sort::Int)
    }

    pub fn instances(&self) -> &[Instance] {
        match self {
            Step::Derive { instance, .. } => std::slice::from_ref(instance),
            Step::Repeat { body, .. } => body,
        }
    }

    /// The fact, and the terms that the instances put in.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        let (Step::Derive { fact, .. } | Step::Repeat { fact, .. }) = self;
        self.instances().iter().flat_map(|instance| &instance.bindings).map(|(_, term)| term).chain([fact])
    }

    pub fn substitute(&mut self, substitution: &mut Substitution) {
        let (instances, fact) = match self {
            Step::Derive { instance, fact } => (std::slice::from_mut(instance), fact),
            Step::Repeat { body, fact, .. } => (body.as_mut_slice(), fact),
        };
        for term in instances
            .iter_mut()
            .flat_map(|instance| &mut instance.bindings)
            .map(|(_, term)| term)
            .chain([fact])
        {
            *term = term.substitute_cached(substitution);
        }
    }
}

#[derive(Clone)]
pub enum Witness {
    /// No functions at all meet these instances together.
    Points(Vec<Instance>),
    /// No functions in the grammars meet these instances together.
    Exhausted(Vec<Instance>),
    /// Facts that follow one from another, and end in `false`.
    Trace(Vec<Step>),
}
