//! Engine `spacer`: Z3's Horn solver (Komuravelli, Gurfinkel and Chaki, CAV 2014), on the reduced
//! system, with the lemmas proved so far added to the clauses.

use super::{Finding, Lane, Shape, Task};
use crate::budget::{Attempt, Stop};
use crate::horn::{Form, Move, System, conjoin};
use crate::smt::Smt;
use crate::smt::spacer::{self, Rule, Verdict};
use crate::term::{Evaluator, Function, Map, Op, OrderedSet, Sort, Term, Value, build};
use crate::view::horn::{Atom, Clause};

pub fn lanes(shape: &Shape<'_>) -> Vec<Lane> {
    shape.on_free_clauses(|program| {
        let mut lanes = vec![Lane::new(run, 40, 8)];
        if program.horn.clauses.iter().any(|(clause, _)| clause.premises.len() > 1) {
            // Each of Spacer's two settings decides some that the other does not.
            lanes.push(Lane::new(|task, smt| run_on(task, Form::Direct, false, smt), 100, 6));
        }
        if program.has_locations() {
            lanes.push(Lane::new(|task, smt| run_on(task, Form::ByLocation, true, smt), 250, 16));
        }
        lanes
    })
}

pub fn run(task: &Task, smt: &Smt<'_>) -> Attempt<Finding> {
    run_on(task, Form::Direct, true, smt)
}

fn run_on(task: &Task, form: Form, global: bool, smt: &Smt<'_>) -> Attempt<Finding> {
    let reduced = task.reduced(form, smt)?;
    let (system, lemmas) = (&reduced.system, reduced.lemmas());
    let present: OrderedSet<usize> = system.clauses().filter_map(Clause::target).collect();
    let predicates: Vec<_> = present
        .iter()
        .map(|p| Function::unknown(format!("|{p}"), system.params(*p).to_vec(), Sort::Bool))
        .collect();
    let call = |atom: &Atom| {
        present
            .get_index_of(&atom.predicate)
            .map_or(Term::bool(false), |p| Term::call(&predicates[p], atom.args.clone()))
    };
    let rule = |clause: &Clause| Rule {
        premises: clause.premises.iter().map(call).collect(),
        constraint: build::and(
            clause
                .premises
                .iter()
                .map(|premise| system.instantiate(&lemmas, premise))
                .chain([clause.constraint.clone()]),
        ),
        head: clause.head.as_ref().map(call),
    };
    Ok(
        match spacer::solve(
            smt,
            &predicates,
            &system.clauses().map(rule).map(named).collect::<Vec<_>>(),
            global,
        )? {
            Verdict::Safe(found) => {
                let invariant = |predicate: usize| {
                    present.get_index_of(&predicate).map_or(Term::bool(true), |p| found[p].clone())
                };
                let invariants: Vec<Term> = (0..system.predicates.len()).map(invariant).collect();
                Finding::Invariants(reduced.clone(), conjoin(&invariants, &lemmas))
            }
            Verdict::Unsafe(facts) => {
                let facts = facts.into_iter().map(|(predicate, values)| Some((present[predicate], values)));
                Finding::Derivation(reduced.clone(), derivation(system, facts.chain([None]), smt)?)
            }
        },
    )
}

type Fact = Option<(usize, Vec<Value>)>;

/// Finds a rule and earlier facts for each fact of Spacer's proof. `None` is the failure.
fn derivation(system: &System, facts: impl Iterator<Item = Fact>, smt: &Smt<'_>) -> Attempt<Vec<Move>> {
    let mut known: Vec<(usize, Vec<Term>)> = Vec::new();
    let mut moves = Vec::new();
    for fact in facts {
        let (target, values) =
            fact.map_or((None, Vec::new()), |(predicate, values)| (Some(predicate), values));
        let terms: Vec<Term> = values.iter().map(Value::term).collect();
        // Most often the premise is the latest fact, which is much quicker to try.
        let earliest = [known.len().saturating_sub(1), 0];
        let attempts = earliest.into_iter().flat_map(|earliest| {
            system.clauses().enumerate().map(move |(rule, clause)| (earliest, rule, clause))
        });
        let mut found = None;
        for (earliest, rule, clause) in attempts.filter(|(.., clause)| clause.target() == target) {
            let options = |premise: &Atom| -> Vec<(usize, Term)> {
                let same = (earliest..known.len()).filter(|index| known[*index].0 == premise.predicate);
                same.map(|index| (index, build::all_equal(&premise.args, &known[index].1))).collect()
            };
            let options: Vec<Vec<(usize, Term)>> = clause.premises.iter().map(options).collect();
            let premises =
                options.iter().map(|options| build::or(options.iter().map(|(_, holds)| holds.clone())));
            if let Some(model) = smt.model(&build::and(
                premises.chain([clause.constraint.clone(), build::all_equal(clause.head_args(), &terms)]),
            ))? {
                let chosen = options.iter().filter_map(|options| {
                    options.iter().find(|(_, holds)| Evaluator::new(&model).holds(holds))
                });
                found = Some(Move::Apply {
                    rule,
                    premises: chosen.map(|(index, _)| *index).collect(),
                    values: values.clone(),
                });
                break;
            }
        }
        moves.push(found.ok_or_else(|| Stop::because("Spacer's derivation has a gap"))?);
        known.extend(target.map(|target| (target, terms)));
    }
    Ok(moves)
}

/// Gives each conditional number a variable. Spacer would otherwise expand nested ones into cases.
fn named(rule: Rule) -> Rule {
    let (mut definitions, mut done) = (Vec::new(), Map::default());
    let mut name = |term: &Term, args: Vec<Term>| {
        let term = term.with_args_verbatim(args);
        if !term.is(&Op::Ite) || term.is_bool() || term.has_quantifiers() {
            return term;
        }
        let var = Term::var(format!("|name{}", definitions.len()), term.sort());
        definitions.push(Term::app(Op::Eq, vec![var.clone(), term]));
        var
    };
    let mut rename = |term: &Term| term.transform(&mut done, &|term| term.op().is_some(), &mut name);
    let (constraint, head) = (rename(&rule.constraint), rule.head.as_ref().map(rename));
    Rule {
        premises: rule.premises,
        head,
        constraint: build::and(definitions.into_iter().chain([constraint])),
    }
}
