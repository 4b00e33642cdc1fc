//! The reachable states of a linear system, as a growing union of cubes.
//!
//! Branches are found lazily, as implicants of the steps actually taken. When the last few form a
//! cycle that can repeat with the same effect, it is accelerated, much as in Frohn and Giesl's
//! acceleration driven clause learning (SAT 2023).

use super::accelerate::Translation;
use super::{Move, System};
use crate::smt::project::{implicant, project};
use crate::smt::{Attempt, Smt, Solver, Stop};
use crate::term::{Evaluator, Int, Map, Set, Term, Valuation, Value, build};

/// A cycle that does not repeat from one cube may from another, so each is tried a few times.
const TRIES_PER_CYCLE: usize = 3;

pub enum Reached {
    /// All reachable states of each predicate; no query holds in them.
    Fixpoint(Vec<Term>),
    Failure(Vec<Move>),
}

#[derive(Clone, Copy, PartialEq)]
enum Edge {
    Rule(usize),
    Shortcut(usize),
}

struct Node {
    predicate: usize,
    cube: Term,
    parent: Option<usize>,
    edge: Edge,
    /// The case of the edge's relation that was taken.
    branch: Term,
}

pub struct Search<'a> {
    system: &'a System,
    smt: &'a Smt<'a>,
    relations: Vec<Term>,
    shortcuts: Vec<(Translation, Term)>,
    nodes: Vec<Node>,
    /// For each predicate, a solver that holds: the next state is in no cube yet.
    unreached: Map<usize, Solver<'a>>,
    tries: Map<Vec<Term>, usize>,
    longest_cycle: usize,
}

impl<'a> Search<'a> {
    /// Looks for cycles of up to `longest_cycle` branches.
    pub fn new(system: &'a System, longest_cycle: usize, smt: &'a Smt<'a>) -> Search<'a> {
        let relations = system.clauses().map(|clause| system.relation(clause)).collect();
        Search {
            system,
            smt,
            relations,
            shortcuts: Vec::new(),
            nodes: Vec::new(),
            unreached: Map::default(),
            tries: Map::default(),
            longest_cycle,
        }
    }

    /// False if the translation cannot be accelerated.
    pub fn add_shortcut(&mut self, translation: Translation) -> bool {
        let closure = translation
            .closure(self.system.params(translation.predicate), &self.system.next(translation.predicate));
        closure.map(|closure| self.shortcuts.push((translation, closure))).is_some()
    }

    pub fn run(mut self) -> Attempt<Reached> {
        let system = self.system;
        let mut current = None;
        loop {
            let predicate = current.map(|node: usize| self.nodes[node].predicate);
            let leaves_here = |rule: &usize| {
                system.rules[*rule].clause.source() == predicate
                    && system.rules[*rule].clause.premises.len() <= 1
            };
            let (queries, steps): (Vec<usize>, Vec<usize>) = (0..system.rules.len())
                .filter(leaves_here)
                .partition(|rule| system.rules[*rule].clause.head.is_none());
            for query in queries {
                if let Some(model) =
                    self.smt.model(&build::and([self.cube(current), self.relations[query].clone()]))?
                {
                    return self.trace(current, query, model).map(Reached::Failure);
                }
            }
            let shortcuts: Vec<usize> = (0..self.shortcuts.len())
                .filter(|s| Some(self.shortcuts[*s].0.predicate) == predicate)
                .collect();
            for edge in shortcuts.into_iter().map(Edge::Shortcut).chain(steps.into_iter().map(Edge::Rule)) {
                self.image(current, edge)?;
            }
            current = Some(current.map_or(0, |node| node + 1));
            if current == Some(self.nodes.len()) {
                break;
            }
        }
        if !system.is_linear() {
            return Err(Stop::because(
                "it follows only clauses with one premise, and those lead to no failure",
            ));
        }
        let union = |predicate: usize| {
            build::or(
                self.nodes.iter().filter(|node| node.predicate == predicate).map(|node| node.cube.clone()),
            )
        };
        Ok(Reached::Fixpoint((0..system.predicates.len()).map(union).collect()))
    }

    fn cube(&self, node: Option<usize>) -> Term {
        node.map_or(Term::bool(true), |node| self.nodes[node].cube.clone())
    }

    fn relation(&self, edge: Edge) -> (Term, usize) {
        match edge {
            Edge::Rule(rule) => {
                (self.relations[rule].clone(), self.system.rules[rule].clause.target().unwrap_or_default())
            }
            Edge::Shortcut(index) => (self.shortcuts[index].1.clone(), self.shortcuts[index].0.predicate),
        }
    }

    /// Adds cubes until they cover all that the edge reaches from the node.
    fn image(&mut self, from: Option<usize>, edge: Edge) -> Attempt<()> {
        let (relation, target) = self.relation(edge);
        let (params, next) = (self.system.params(target), self.system.next(target));
        let step = build::and([self.cube(from), relation.clone()]);
        let (vars, kept): (Vec<Term>, Set<&Term>) = (step.vars(), next.iter().collect());
        loop {
            let unreached = match self.unreached.entry(target) {
                std::collections::hash_map::Entry::Occupied(entry) => entry.into_mut(),
                std::collections::hash_map::Entry::Vacant(entry) => entry.insert(self.smt.solver()?),
            };
            let Some(model) = unreached.satisfy(&step, &[vars.as_slice(), &next].concat())? else {
                return Ok(());
            };
            let cube = build::and(project(&step, |var| !kept.contains(var), &model)?);
            unreached.assert(&build::not(&cube))?;
            self.smt.spend(100 + 2 * vars.len() as u64 + self.nodes.len() as u64)?;
            let branch = build::and(implicant(&relation, &model)?);
            self.nodes.push(Node {
                predicate: target,
                cube: cube.rename(&next, params),
                parent: from,
                edge,
                branch,
            });
            self.learn(self.nodes.len() - 1)?;
        }
    }

    /// Accelerates the shortest cycle that ends at the node, and takes it from where it began.
    fn learn(&mut self, last: usize) -> Attempt<()> {
        let mut path = Vec::new();
        let mut node = last;
        while let (Edge::Rule(_), Some(parent), true) =
            (self.nodes[node].edge, self.nodes[node].parent, path.len() < self.longest_cycle)
        {
            path.insert(0, node);
            node = parent;
            if self.nodes[node].predicate != self.nodes[last].predicate {
                continue;
            }
            let branches: Vec<Term> = path.iter().map(|step| self.nodes[*step].branch.clone()).collect();
            let tries = self.tries.entry(branches.clone()).or_default();
            *tries += 1;
            if *tries <= TRIES_PER_CYCLE
                && let Some(translation) = self.translation(node, &path)?
                && self.add_shortcut(translation)
            {
                return self.image(Some(node), Edge::Shortcut(self.shortcuts.len() - 1));
            }
        }
        Ok(())
    }

    /// The path as a translation, if it can be taken twice from the node with the same effect.
    fn translation(&self, start: usize, path: &[usize]) -> Attempt<Option<Translation>> {
        let predicate = self.nodes[start].predicate;
        let params = self.system.params(predicate);
        let numbers: Vec<&Term> = params.iter().filter(|param| !param.is_bool()).collect();
        let stride = |param: &Term| if param.is_bool() { Term::int(0) } else { param.tagged("delta") };
        let shift = |state: &[Term]| -> Vec<Term> {
            state
                .iter()
                .zip(params)
                .map(
                    |(value, param)| {
                        if param.is_bool() { value.clone() } else { build::add(value, &stride(param)) }
                    },
                )
                .collect()
        };
        let (once, twice) = (shift(params), shift(&shift(params)));
        let round = self.chain(path, params, &once, 1);
        let moves =
            build::or(numbers.iter().map(|param| build::not(&build::eq(&stride(param), &Term::int(0)))));
        let repeats =
            build::and([self.cube(Some(start)), round.clone(), self.chain(path, &once, &twice, 2), moves]);
        let Some(model) = self.smt.model(&repeats)? else { return Ok(None) };

        let strides: Vec<Term> = params.iter().map(stride).collect();
        let delta: Vec<Int> =
            strides.iter().filter_map(|stride| Evaluator::new(&model).int(stride)).collect();
        let round = round.rename(&strides, &delta.iter().cloned().map(Term::int).collect::<Vec<_>>());
        let guard = project(&round, |var| !params.contains(var), &model)?;
        let rules = path
            .iter()
            .filter_map(|node| if let Edge::Rule(rule) = self.nodes[*node].edge { Some(rule) } else { None })
            .collect();
        Ok(Some(Translation { predicate, rules, guard, delta }))
    }

    /// The branches of the path in sequence, from one state to another.
    fn chain(&self, path: &[usize], from: &[Term], to: &[Term], copy: usize) -> Term {
        let mut state = from.to_vec();
        let mut parts = Vec::new();
        for (position, node) in path.iter().map(|node| &self.nodes[*node]).enumerate() {
            let rename = |var: &Term| var.tagged(format_args!("{copy}.{position}"));
            let next = self.system.next(node.predicate);
            let after: Vec<Term> =
                if position + 1 == path.len() { to.to_vec() } else { next.iter().map(rename).collect() };
            let source =
                node.parent.map_or(&[][..], |parent| self.system.params(self.nodes[parent].predicate));
            let mut names: Map<Term, Term> =
                node.branch.vars().into_iter().map(|var| (var.clone(), rename(&var))).collect();
            names
                .extend(source.iter().cloned().zip(state).chain(next.into_iter().zip(after.iter().cloned())));
            parts.push(node.branch.substitute_cached(&mut names));
            state = after;
        }
        build::and(parts)
    }

    /// Walks back from a failing state; every state of a cube has a predecessor in its parent's.
    fn trace(&self, last: Option<usize>, query: usize, mut model: Valuation) -> Attempt<Vec<Move>> {
        let path: Vec<usize> = std::iter::successors(last, |node| self.nodes[*node].parent).collect();
        let before = |count: usize| -> Vec<usize> { count.checked_sub(1).into_iter().collect() };
        let mut moves = vec![Move::Apply { rule: query, premises: before(path.len()), values: Vec::new() }];
        for (node, index) in path.iter().map(|node| &self.nodes[*node]).zip((0..path.len()).rev()) {
            let values = Evaluator::new(&model)
                .values(self.system.params(node.predicate))
                .ok_or_else(Stop::undefined)?;
            let arrives = self.relation(node.edge).0.rename(
                &self.system.next(node.predicate),
                &values.iter().map(Value::term).collect::<Vec<_>>(),
            );
            model = self
                .smt
                .model(&build::and([self.cube(node.parent), arrives]))?
                .ok_or_else(Stop::undefined)?;
            moves.push(match node.edge {
                Edge::Rule(rule) => Move::Apply { rule, premises: before(index), values },
                Edge::Shortcut(shortcut) => {
                    let times = Evaluator::new(&model).int(&Translation::times()).unwrap_or_default();
                    Move::Cycle {
                        rules: self.shortcuts[shortcut].0.rules.clone(),
                        from: index - 1,
                        times,
                        values,
                    }
                }
            });
        }
        moves.reverse();
        Ok(moves)
    }
}
