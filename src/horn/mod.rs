//! Horn systems as the engines see them: reduced by passes that can map answers back.

mod abstraction;
mod conditional;
mod induction;
mod inline;
mod lift;
mod propagate;
pub mod reach;
mod records;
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
    layouts: Mutex<Map<Form, Slot<Attempt<Arc<Reduced>>>>>,
}

/// A system, with the lemmas that engines have proved of it so far.
pub struct Reduced {
    pub system: System,
    /// What it was made of, unless that is `base`.
    parent: Option<Arc<Reduced>>,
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

/// Which points of a program have a predicate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Layout {
    /// The user's own predicates, none of them inlined.
    Written,
    /// One for each loop and recursive procedure.
    #[default]
    Whole,
    /// A predicate for each value of the Bool parameters.
    Split,
    /// The same, with only the parameters that matter there. Rules stay short.
    Statements,
    /// The same, for those values that start a loop.
    Loops,
    /// A predicate for each value of a number that counts rounds.
    Rounds,
    /// The same, inlined.
    Unrolled,
}

impl Program {
    pub fn new(horn: Horn) -> Program {
        let system = System::new(&horn);
        // An input that is sliced from a summary comes back as `exists`, which beyond numbers cannot be eliminated.
        let direct = if has_records_of_arrays(&system) {
            Reduced::inlined(system, None)
        } else {
            Reduced::of(system, None)
        };
        Program { horn, direct, abstractions: Mutex::default(), layouts: Mutex::default() }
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

    /// Whether a number may count the rounds of a protocol.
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
        let slot = self.layouts.lock().entry(form).or_default().clone();
        let make = || {
            let parent = match form.layout {
                Layout::Loops | Layout::Statements => {
                    self.reduced(Form { layout: Layout::Split, ..form }, smt)?
                }
                Layout::Unrolled => self.reduced(Form { layout: Layout::Rounds, ..form }, smt)?,
                _ => whole,
            };
            let (base, meanings) = (parent.base.clone(), parent.meanings.clone());
            let mut system = if form.layout == Layout::Written { &base } else { &parent.system }.clone();
            system.undo.clear();
            match form.layout {
                Layout::Whole | Layout::Written => inline::prune(&mut system),
                Layout::Loops | Layout::Unrolled => reduce(&mut system, false),
                Layout::Split | Layout::Rounds => {
                    system = split::run(&system, form.layout == Layout::Rounds, smt)?
                }
                Layout::Statements => slice::run(&mut system),
            }
            let parent = (form.layout != Layout::Written).then_some(parent);
            Ok(Reduced::new(system, parent, base, meanings))
        };
        smt.lock(&slot)?.get_or_insert_with(make).clone()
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
        Reduced::inlined(system, meanings)
    }

    fn inlined(mut system: System, meanings: Option<Meanings>) -> Arc<Reduced> {
        let base = Arc::new(system.clone());
        reduce(&mut system, has_records_of_arrays(&base));
        Reduced::new(system, None, base, meanings)
    }

    fn new(
        system: System,
        parent: Option<Arc<Reduced>>,
        base: Arc<System>,
        meanings: Option<Meanings>,
    ) -> Arc<Reduced> {
        tracing::debug!(is_abstract = meanings.is_some(), "reduced to\n{system}");
        let lemmas = Mutex::new(vec![Term::bool(true); system.predicates.len()]);
        Arc::new(Reduced { theories: system.theories(), lemmas, system, parent, base, meanings })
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
        let Some(parent) = &self.parent else {
            return restore::restore(&self.base, &self.system, invariants, is_numeric, smt);
        };
        parent.restore(&restore::restore(&parent.system, &self.system, invariants, is_numeric, smt)?, smt)
    }

    /// Whether restoring copies invariants into others.
    pub fn copies_invariants(&self) -> bool {
        self.system.copies_invariants()
            || self.parent.as_ref().is_some_and(|parent| parent.copies_invariants())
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

fn reduce(system: &mut System, is_unsliced: bool) {
    inline::run(system);
    if propagate::run(system) {
        slice::run(system);
        inline::run(system);
    }
    if system.rules.len() > 3 || is_unsliced {
        slice::run(system);
    }
}

fn has_records_of_arrays(system: &System) -> bool {
    let theories = system.theories();
    theories.meets(Theories::ARRAYS) && theories.meets(Theories::DATATYPES)
}

pub fn conjoin(first: &[Term], second: &[Term]) -> Vec<Term> {
    first.iter().zip(second).map(|(a, b)| build::and([a.clone(), b.clone()])).collect()
}
