//! Horn clauses in a standard form, with what is needed to map answers back.

use std::sync::Arc;

use crate::budget::Attempt;
use crate::smt::Smt;
use crate::term::solve::eliminate_defined;
use crate::term::{Map, OrderedMap, Set, Substitution, Term, build};
use crate::view::horn::{Atom, Clause, Horn};

/// A clause is split on its disjunctions only while that gives at most this many.
const MOST_CASES: usize = 12;

#[derive(Clone)]
pub struct Predicate {
    /// Some of the parameters of the user's predicate number `source`.
    pub params: Vec<Term>,
    pub source: usize,
}

/// The first premise's arguments are its predicate's parameters, and later premises have copies.
/// No other variable is any predicate's parameter, and no conjunct defines one.
#[derive(Clone)]
pub struct Rule {
    pub clause: Clause,
    pub origin: Arc<Origin>,
}

/// How the user's clauses derive a rule's head.
pub enum Origin {
    Premise(usize),
    Clause(usize, Vec<Arc<Origin>>),
}

/// How to get a predicate's invariant from those of the system after a pass.
#[derive(Clone)]
pub enum Undo {
    Replace(usize, Term),
    Conjoin(usize, Term),
    /// What these clauses derive. Their premises' parameters are as they were then.
    Image(usize, Predicate, Vec<Clause>),
    /// A predicate for each condition on the parameters.
    Cases(usize, Vec<(Term, usize)>),
}

/// Predicates keep their numbers through all passes; one that is gone is in no rule.
#[derive(Clone)]
pub struct System {
    pub predicates: Vec<Predicate>,
    pub rules: Vec<Rule>,
    pub undo: Vec<Undo>,
    renamed: usize,
}

impl System {
    pub fn new(horn: &Horn) -> System {
        let predicates =
            horn.predicates.iter().zip(0..).map(|(p, source)| Predicate { params: p.params.clone(), source });
        let mut system =
            System { predicates: predicates.collect(), rules: Vec::new(), undo: Vec::new(), renamed: 0 };
        for (index, (clause, _)) in horn.clauses.iter().enumerate() {
            let premises = (0..clause.premises.len()).map(|number| Arc::new(Origin::Premise(number)));
            system.add(clause, &Arc::new(Origin::Clause(index, premises.collect())));
        }
        system
    }

    pub fn clauses(&self) -> impl Iterator<Item = &Clause> {
        self.rules.iter().map(|rule| &rule.clause)
    }

    pub fn params(&self, predicate: usize) -> &[Term] {
        &self.predicates[predicate].params
    }

    /// Variables for a predicate's arguments in the head, or one step later.
    pub fn next(&self, predicate: usize) -> Vec<Term> {
        self.params(predicate).iter().map(|param| param.tagged("next")).collect()
    }

    pub fn copies_invariants(&self) -> bool {
        self.undo.iter().any(|undo| matches!(undo, Undo::Image(..) | Undo::Cases(..)))
    }

    pub fn is_linear(&self) -> bool {
        self.clauses().all(|clause| clause.premises.len() <= 1)
    }

    /// An invariant, on an atom's arguments.
    pub fn instantiate(&self, invariants: &[Term], atom: &Atom) -> Term {
        let (invariant, params) = (&invariants[atom.predicate], self.params(atom.predicate));
        if atom.args == params { invariant.clone() } else { invariant.rename(params, &atom.args) }
    }

    /// The constraint, with the head's arguments named [`System::next`].
    pub fn relation(&self, clause: &Clause) -> Term {
        let next = clause.target().map_or_else(Vec::new, |target| self.next(target));
        build::and([clause.constraint.clone(), build::all_equal(&next, clause.head_args())])
    }

    pub fn fresh_local(&mut self, like: &Term) -> Term {
        self.renamed += 1;
        Term::var(format!("|l{}", self.renamed), like.sort())
    }

    /// Adds any clause, in standard form.
    pub fn add(&mut self, clause: &Clause, origin: &Arc<Origin>) {
        let mut renaming = Substitution::default();
        let mut equations = Vec::new();
        let mut premises = Vec::new();
        for (number, Atom { predicate, args }) in clause.premises.iter().enumerate() {
            let standard = |param: &Term| if number == 0 { param.clone() } else { param.tagged(number) };
            let standard: Vec<Term> = self.params(*predicate).iter().map(standard).collect();
            for (arg, name) in args.iter().zip(&standard) {
                if arg.is_var() && !renaming.contains_key(arg) {
                    renaming.insert(arg.clone(), name.clone());
                } else {
                    equations.push((name.clone(), arg));
                }
            }
            premises.push(Atom { predicate: *predicate, args: standard });
        }
        for var in clause.vars().into_iter().filter(Term::is_parameter) {
            renaming.entry(var).or_insert_with_key(|var| self.fresh_local(var));
        }
        let unchanged = renaming.iter().all(|(from, to)| from == to);
        let renamed = if unchanged { clause.clone() } else { clause.substitute(&mut renaming) };
        let equations =
            equations.iter().map(|(name, arg)| build::eq(name, &arg.substitute_cached(&mut renaming)));
        let constraint = build::and(equations.chain([renamed.constraint]));
        for clause in simplified(Clause { premises, constraint, head: renamed.head }, MOST_CASES) {
            self.rules.push(Rule { clause, origin: origin.clone() });
        }
    }

    /// Changes every rule.
    pub fn rewrite(&mut self, change: impl Fn(&Clause) -> Clause) {
        for Rule { clause, origin } in std::mem::take(&mut self.rules) {
            match change(&clause) {
                same if same == clause => self.rules.push(Rule { clause, origin }),
                changed => self.add(&changed, &origin),
            }
        }
        let unique: OrderedMap<Clause, Arc<Origin>> =
            self.rules.drain(..).map(|rule| (rule.clause, rule.origin)).collect();
        self.rules = unique.into_iter().map(|(clause, origin)| Rule { clause, origin }).collect();
    }

    /// Invariants for the user's predicates, from those of this system.
    pub fn restore(&self, mut invariants: Vec<Term>, smt: &Smt<'_>) -> Attempt<Vec<Term>> {
        // Earlier clauses name their premises' arguments after the parameters, or copies of them.
        let on_arguments = |invariant: &Term, atom: &Atom, number: usize| {
            let copies: Map<Term, Term> =
                invariant.vars().into_iter().map(|var| (var.clone(), var.tagged(number))).collect();
            if number == 0 || atom.args.is_empty() {
                invariant.clone()
            } else {
                invariant.substitute(&copies)
            }
        };
        for undo in self.undo.iter().rev() {
            match undo {
                Undo::Replace(predicate, invariant) => invariants[*predicate] = invariant.clone(),
                Undo::Conjoin(predicate, facts) => {
                    invariants[*predicate] = build::and([facts.clone(), invariants[*predicate].clone()])
                }
                Undo::Cases(predicate, cases) => {
                    invariants[*predicate] = build::or(
                        cases.iter().map(|(at, case)| build::and([at.clone(), invariants[*case].clone()])),
                    );
                }
                Undo::Image(predicate, Predicate { params, .. }, clauses) => {
                    let next: Vec<Term> = params.iter().map(|param| param.tagged("next")).collect();
                    let mut images = Vec::new();
                    for clause in clauses {
                        let premises = clause
                            .premises
                            .iter()
                            .zip(0..)
                            .map(|(atom, n)| on_arguments(&invariants[atom.predicate], atom, n));
                        let body =
                            build::and(premises.chain([
                                clause.constraint.clone(),
                                build::all_equal(&next, clause.head_args()),
                            ]));
                        images.push(smt.eliminate(&body, &next)?.rename(&next, params));
                    }
                    invariants[*predicate] = build::or(images);
                }
            }
        }
        Ok(invariants)
    }
}

/// Eliminates temporaries, and splits on a disjunction where that uncovers more of them.
fn simplified(clause: Clause, most: usize) -> Vec<Clause> {
    let fixed: Set<&Term> = clause.premises.iter().flat_map(|premise| &premise.args).collect();
    let mut solved = eliminate_defined(&clause.constraint, |var| var.is_var() && !fixed.contains(var));
    let mut result =
        Clause { constraint: Term::bool(true), ..clause.clone() }.substitute(&mut solved.definitions);
    result.constraint = solved.rest;
    if result.constraint.is_false() || result.head.as_ref().is_some_and(|head| result.premises.contains(head))
    {
        return Vec::new();
    }
    let mut conjuncts = result.constraint.conjuncts();
    let defines = |case: &Term| {
        case.conjuncts().iter().any(|c| !crate::term::solve::solutions(c, |v| !fixed.contains(v)).is_empty())
    };
    let choices: Vec<(usize, Vec<Term>)> =
        conjuncts.iter().map(Term::disjuncts).enumerate().filter(|(_, cases)| cases.len() > 1).collect();
    let choices: Vec<_> = choices.into_iter().filter(|(_, cases)| cases.iter().any(defines)).collect();
    let count = choices.iter().fold(1, |product: usize, (_, cases)| product.saturating_mul(cases.len()));
    let Some((position, cases)) = choices.first().filter(|_| count <= most) else { return vec![result] };
    conjuncts.remove(*position);
    let case = |case: &Term| Clause {
        constraint: build::and(conjuncts.iter().chain([case]).cloned()),
        ..result.clone()
    };
    cases.iter().flat_map(|one| simplified(case(one), most / cases.len())).collect()
}
