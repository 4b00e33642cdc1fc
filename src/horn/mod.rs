//! Horn systems as the engines see them: reduced by passes that can map answers back.

mod abstraction;
mod induction;
mod inline;
mod lift;
mod propagate;
pub mod reach;
mod restore;
pub mod sample;
mod slice;
mod split;
mod system;
pub mod translation;
mod unread;

use std::sync::Arc;

use parking_lot::Mutex;

pub use abstraction::Abstraction;
pub use induction::{Counterexample, Induction};
pub use lift::{Cycle, HIGHEST_DEGREE, Move, Piece, binomial, lift, needed};
pub use system::System;

use crate::budget::{Attempt, Stop};
use crate::smt::Smt;
use crate::term::{Map, Term, Theories, build};
use crate::view::horn::Horn;
use abstraction::Meanings;

/// A reduction that the first lane to need it makes.
type Slot<T> = Arc<Mutex<Option<T>>>;

/// A Horn problem at each stage of its reduction.
pub struct Program {
    pub horn: Horn,
    pub direct: Arc<Reduced>,
    abstractions: Mutex<Map<Abstraction, Slot<Arc<Reduced>>>>,
    by_location: Mutex<Map<Form, Slot<Attempt<Arc<Reduced>>>>>,
}

/// A system, with the lemmas that engines have proved of it so far.
pub struct Reduced {
    pub system: System,
    /// The user's predicates, without temporaries or parameters that cannot matter.
    pub base: Arc<System>,
    /// What the parameters of `base` stand for, unless they are the user's own.
    meanings: Option<Meanings>,
    pub theories: Theories,
    lemmas: Mutex<Vec<Term>>,
}

/// Which reduction an engine works on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Form {
    pub abstraction: Option<Abstraction>,
    pub layout: Layout,
}

/// How finely predicates follow a program counter.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Layout {
    /// The counter is a parameter like any other.
    #[default]
    Whole,
    /// A predicate for each value of the counter that starts a loop.
    Loops,
    /// A predicate for each value of the counter, so that rules stay short.
    Statements,
}

impl Program {
    pub fn new(horn: Horn) -> Program {
        let system = System::new(&horn);
        // An input that is sliced from a summary comes back as `exists`, which beyond numbers cannot be eliminated.
        let direct = if has_records_of_arrays(&system) {
            Reduced::new(system.clone(), Arc::new(system), None)
        } else {
            Reduced::of(system, None)
        };
        Program { horn, direct, abstractions: Mutex::default(), by_location: Mutex::default() }
    }

    /// Whether some clause derives one predicate from another, or from itself.
    pub fn has_steps(&self) -> bool {
        self.horn.clauses.iter().any(|(clause, _)| clause.head.is_some() && !clause.premises.is_empty())
    }

    pub fn has_flags(&self) -> bool {
        self.direct
            .system
            .clauses()
            .any(|clause| clause.head_args().iter().filter(|arg| arg.is_bool()).count() > 1)
    }

    pub fn has_locations(&self) -> bool {
        split::applies(&self.direct.system)
    }

    /// Whether a number, and not only Bool parameters, tells the locations apart.
    pub fn has_counter(&self) -> bool {
        split::has_counter(&self.direct.system)
    }

    /// The abstractions that suit the clauses, coarsest first.
    pub fn abstractions(&self) -> Vec<Abstraction> {
        let (theories, has_loop) =
            (self.direct.base.theories(), self.direct.system.clauses().any(|clause| clause.head.is_some()));
        if theories.meets(Theories::ARRAYS) && has_loop {
            vec![Abstraction::Fields, Abstraction::Cell, Abstraction::Cells]
        } else if theories.meets(Theories::ARRAYS | Theories::DATATYPES) {
            vec![Abstraction::Fields]
        } else if theories.meets(Theories::BITVECS) && !theories.meets(Theories::QUANTIFIERS) {
            vec![Abstraction::Integers]
        } else {
            Vec::new()
        }
    }

    pub fn reduced(&self, form: Form, smt: &Smt<'_>) -> Attempt<Arc<Reduced>> {
        let whole = form
            .abstraction
            .map_or_else(|| Ok(self.direct.clone()), |abstraction| self.abstracted(abstraction, smt))?;
        if form.layout == Layout::Whole {
            return Ok(whole);
        }
        let slot = self.by_location.lock().entry(form).or_default().clone();
        let split = || {
            let (base, meanings) = (whole.base.clone(), whole.meanings.clone());
            if form.layout == Layout::Loops {
                let statements = self.reduced(Form { layout: Layout::Statements, ..form }, smt)?;
                return Ok(Reduced::new(statements.system.clone(), base, meanings));
            }
            let mut system = split::run(&whole.system, smt)?;
            slice::run(&mut system);
            Ok(Reduced::as_it_is(system, base, meanings))
        };
        smt.lock(&slot)?.get_or_insert_with(split).clone()
    }

    /// Whether abstractions start from the reduced clauses. A contract's procedures pass records of
    /// arrays, and one symbolic cell cannot relate those across a call, so the calls are inlined first.
    pub fn abstracts_last(&self) -> bool {
        has_records_of_arrays(&self.direct.base)
    }

    /// The system that abstractions start from.
    pub fn concrete(&self) -> &System {
        if self.abstracts_last() { &self.direct.system } else { &self.direct.base }
    }

    fn abstracted(&self, abstraction: Abstraction, smt: &Smt<'_>) -> Attempt<Arc<Reduced>> {
        let made = |abstraction: Abstraction| -> Attempt<Arc<Reduced>> {
            let slot = self.abstractions.lock().entry(abstraction).or_default().clone();
            let mut slot = smt.lock(&slot)?;
            if let Some(known) = &*slot {
                return Ok(known.clone());
            }
            let (mut system, meanings) = abstraction.apply(self.concrete(), smt)?;
            system.undo.clear();
            Ok(slot.insert(Reduced::of(system, Some(meanings))).clone())
        };
        let own = made(abstraction)?;
        let coarser = self.abstractions().into_iter().take_while(|other| *other != abstraction).last();
        if coarser
            .map(made)
            .transpose()?
            .is_some_and(|coarser| coarser.system.clauses().eq(own.system.clauses()))
        {
            return Err(Stop::because("a finer abstraction adds nothing here"));
        }
        Ok(own)
    }
}

impl Reduced {
    fn of(mut system: System, meanings: Option<Meanings>) -> Arc<Reduced> {
        slice::run(&mut system);
        Reduced::new(system.clone(), Arc::new(system), meanings)
    }

    fn new(mut system: System, base: Arc<System>, meanings: Option<Meanings>) -> Arc<Reduced> {
        inline::run(&mut system);
        if propagate::run(&mut system) {
            slice::run(&mut system);
            inline::run(&mut system);
        }
        if system.rules.len() > 3 || has_records_of_arrays(&base) {
            slice::run(&mut system);
        }
        Reduced::as_it_is(system, base, meanings)
    }

    fn as_it_is(system: System, base: Arc<System>, meanings: Option<Meanings>) -> Arc<Reduced> {
        tracing::debug!(is_abstract = meanings.is_some(), "reduced to\n{system}");
        let lemmas = Mutex::new(vec![Term::bool(true); system.predicates.len()]);
        Arc::new(Reduced { theories: system.theories(), lemmas, system, base, meanings })
    }

    /// Declines a system that has a theory beyond `known`.
    pub fn require(&self, known: Theories) -> Attempt<()> {
        self.theories.beyond(known).map_or(Ok(()), |theory| Err(Stop::unsupported(theory)))
    }

    pub fn is_abstract(&self) -> bool {
        self.meanings.is_some()
    }

    /// Whether the parameter stands for a cell at the symbolic index.
    pub fn is_cell(&self, param: &Term) -> bool {
        self.meanings.as_ref().is_some_and(|meanings| meanings.is_cell(param))
    }

    /// If the predicate speaks of cells at a symbolic index: that index, and the integers that may bound it.
    pub fn index_and_scalars(&self, predicate: usize) -> Option<(Term, Vec<Term>)> {
        self.meanings.as_ref()?.index_and_scalars(self.system.params(predicate))
    }

    /// Invariants of [`Reduced::base`], from those of the system.
    pub fn restore(&self, invariants: &[Term], smt: &Smt<'_>) -> Attempt<Vec<Term>> {
        let is_numeric = !self.is_abstract() && self.base.theories().is_within(Theories::REALS);
        restore::restore(&self.base, &self.system, invariants, is_numeric, smt)
    }

    /// An invariant of [`Reduced::base`] as one over the user's parameters.
    pub fn concrete(&self, invariant: &Term) -> Term {
        self.meanings.as_ref().map_or_else(|| invariant.clone(), |meanings| meanings.concrete(invariant))
    }

    /// An inductive invariant for each predicate, though perhaps too weak for the queries.
    pub fn lemmas(&self) -> Vec<Term> {
        self.lemmas.lock().clone()
    }

    pub fn add_lemmas(&self, proved: &[Term]) {
        let mut lemmas = self.lemmas.lock();
        *lemmas = conjoin(&lemmas, proved);
    }
}

fn has_records_of_arrays(system: &System) -> bool {
    let theories = system.theories();
    theories.meets(Theories::ARRAYS) && theories.meets(Theories::DATATYPES)
}

pub fn conjoin(first: &[Term], second: &[Term]) -> Vec<Term> {
    first.iter().zip(second).map(|(a, b)| build::and([a.clone(), b.clone()])).collect()
}
