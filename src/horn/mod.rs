//! Horn systems as the engines see them: reduced by passes that can map answers back.

mod induction;
mod inline;
mod lift;
mod propagate;
pub mod reach;
mod slice;
mod split;
mod system;
pub mod translation;

use std::sync::Arc;

use parking_lot::Mutex;

pub use induction::{Counterexample, Induction};
pub use lift::{Cycle, Move, Piece, lift};
pub use system::System;

use crate::budget::Attempt;
use crate::smt::Smt;
use crate::term::{Term, build};
use crate::view::horn::Horn;

/// A Horn problem at each stage of its reduction.
pub struct Program {
    pub horn: Horn,
    /// The user's predicates, without temporaries or parameters that cannot matter.
    pub sliced: System,
    direct: Arc<Reduced>,
    by_location: Mutex<Option<Attempt<Arc<Reduced>>>>,
}

/// A system, with the lemmas that engines have proved of it so far.
pub struct Reduced {
    pub system: System,
    lemmas: Mutex<Vec<Term>>,
}

/// Which reduction an engine works on.
#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Direct,
    /// One predicate for each value of the Bool parameters, which often encode a program counter.
    ByLocation,
}

impl Program {
    pub fn new(horn: Horn) -> Program {
        let mut sliced = System::new(&horn);
        slice::run(&mut sliced);
        let direct = Reduced::new(sliced.clone());
        Program { horn, sliced, direct, by_location: Mutex::new(None) }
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

    pub fn reduced(&self, form: Form, smt: &Smt<'_>) -> Attempt<Arc<Reduced>> {
        if form == Form::Direct {
            return Ok(self.direct.clone());
        }
        // The lock is not held while splitting: this thread may have to wait for its turn there.
        let cache = || self.by_location.lock();
        if let Some(known) = &*cache() {
            return known.clone();
        }
        let made = split::run(&self.direct.system, smt).map(Reduced::new);
        cache().get_or_insert(made).clone()
    }
}

impl Reduced {
    fn new(mut system: System) -> Arc<Reduced> {
        inline::run(&mut system);
        if propagate::run(&mut system) {
            slice::run(&mut system);
            inline::run(&mut system);
        }
        if system.rules.len() > 3 {
            slice::run(&mut system);
        }
        Arc::new(Reduced { lemmas: Mutex::new(vec![Term::bool(true); system.predicates.len()]), system })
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

pub fn conjoin(first: &[Term], second: &[Term]) -> Vec<Term> {
    first.iter().zip(second).map(|(a, b)| build::and([a.clone(), b.clone()])).collect()
}
