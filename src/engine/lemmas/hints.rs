//! What the clauses suggest about each predicate's invariant.

use crate::horn::System;
use crate::term::{Int, OrderedSet, Term, build, magnitude, postorder};
use crate::view::horn::{Atom, Clause};

const MOST_GUARDS: usize = 8;
const MOST_CONSTANTS: usize = 10;

#[derive(Default)]
pub struct Hints {
    pub params: Vec<Term>,
    /// Formulas that the queries need, or that would be enough for them.
    pub properties: OrderedSet<Term>,
    pub atoms: OrderedSet<Term>,
    /// Atoms that choose between branches.
    pub guards: Vec<Term>,
    pub constants: Vec<Int>,
}

impl Hints {
    pub fn of(system: &System) -> Vec<Hints> {
        let numbers = postorder(system.clauses().flat_map(Clause::terms), |_| true)
            .into_iter()
            .filter_map(Term::as_int)
            .map(magnitude);
        let mut constants: Vec<Int> = numbers.collect::<OrderedSet<Int>>().into_iter().collect();
        constants.sort();
        constants.drain(..constants.len().saturating_sub(MOST_CONSTANTS));
        let blank = |predicate: usize| Hints {
            params: system.params(predicate).to_vec(),
            constants: constants.clone(),
            ..Hints::default()
        };
        let mut hints: Vec<Hints> = (0..system.predicates.len()).map(blank).collect();

        let mut clauses: Vec<&Clause> = system.clauses().collect();
        clauses.sort_by_key(|clause| (clause.premises.is_empty(), clause.head.is_none()));
        for clause in &clauses {
            let atoms: Vec<Term> = postorder(clause.terms(), Term::has_vars)
                .into_iter()
                .filter(|term| term.is_atom() && !term.is_var() && !term.has_quantifiers())
                .cloned()
                .collect();
            for atom in clause.premises.iter().chain(&clause.head) {
                let seen = visible(system, atom, &atoms);
                hints[atom.predicate].atoms.extend(seen.iter().map(|atom| atom.polarity().0.clone()));
            }
            if let ([premise], None) = (clause.premises.as_slice(), &clause.head) {
                let bad = build::and(visible(system, premise, &clause.constraint.conjuncts()));
                let cases = build::not(&bad).conjuncts();
                hints[premise.predicate]
                    .properties
                    .extend(cases.iter().flat_map(Term::disjuncts).chain(cases.clone()));
            }
        }
        // What matters at one point of a program tends to matter just before it.
        for clause in
            clauses.iter().cycle().take(2 * clauses.len()).filter(|clause| clause.source() != clause.target())
        {
            let Some(head) = &clause.head else { continue };
            let later: Vec<Term> = hints[head.predicate]
                .atoms
                .iter()
                .take(40)
                .map(|atom| atom.rename(system.params(head.predicate), &head.args))
                .collect();
            for premise in &clause.premises {
                let seen = visible(system, premise, &later).into_iter().map(|atom| atom.polarity().0.clone());
                hints[premise.predicate].atoms.extend(seen.filter(|atom| atom.is_atom() && !atom.is_var()));
            }
        }
        for hints in &mut hints {
            hints.atoms.extend(hints.params.iter().filter(|param| param.is_bool()).cloned());
            hints.guards = hints.atoms.iter().take(MOST_GUARDS).cloned().collect();
        }
        hints
    }
}

/// Those of `formulas` that are linear and speak only of the atom's arguments.
fn visible(system: &System, atom: &Atom, formulas: &[Term]) -> Vec<Term> {
    system.over_parameters(atom, formulas).into_iter().filter(|formula| !formula.is_nonlinear()).collect()
}
