//! Bottom-up enumeration of a grammar by size, keeping one term for each behaviour on the points
//! (Udupa and others, PLDI 2013).

use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::words::{Program, Word, Words};
use crate::budget::{Attempt, Stop};
use crate::problem::{Grammar, Production};
use crate::smt::Smt;
use crate::term::{Expander, Op, Sort, Term, Value};

const MOST_BYTES: usize = 300 << 20;
const TERMS_PER_REPORT: u64 = 2048;

/// What to enumerate.
pub struct Language<'a> {
    pub grammar: &'a Grammar,
    pub params: &'a [Term],
    /// Stand-ins for `(Constant T)`, of any sorts.
    pub constants: &'a [Value],
    /// Whether to leave `ite` to the decision tree.
    pub without_conditionals: bool,
}

enum Shape {
    Leaf(Term),
    Apply(Op, Vec<usize>),
}

/// A production, compiled over the parameters if it is a leaf and over its children if not.
struct Rule {
    symbol: usize,
    shape: Shape,
    program: Program,
}

/// A language compiled once, for any number of banks.
pub struct Rules {
    rules: Vec<Rule>,
    sorts: Vec<Sort>,
    /// Whether the rules derive all that the grammar does.
    pub is_complete: bool,
}

impl Rules {
    pub fn new(language: &Language<'_>) -> Attempt<Rules> {
        let sorts: Vec<Sort> =
            language.grammar.nonterminals.iter().map(|nonterminal| nonterminal.sort).collect();
        let mut this = Rules { rules: Vec::new(), sorts: sorts.clone(), is_complete: true };
        let mut expander = Expander::normalizing();
        let mut reachable = language.grammar.below(0);
        reachable.insert(0);
        for symbol in reachable {
            for production in &language.grammar.nonterminals[symbol].productions {
                let shapes = match production {
                    Production::Leaf(leaf) => vec![Shape::Leaf(leaf.clone())],
                    Production::AnyConstant if sorts[symbol] == Sort::Bool => {
                        [false, true].map(|b| Shape::Leaf(Term::bool(b))).into()
                    }
                    Production::Apply(op, children) if !(language.without_conditionals && *op == Op::Ite) => {
                        vec![Shape::Apply(op.clone(), children.clone())]
                    }
                    Production::AnyConstant => {
                        this.is_complete = false;
                        let own =
                            language.constants.iter().filter(|constant| constant.sort() == sorts[symbol]);
                        own.cloned()
                            .chain([Value::default_of(sorts[symbol])])
                            .map(|constant| Shape::Leaf(constant.term()))
                            .collect()
                    }
                    _ => {
                        this.is_complete = false;
                        continue;
                    }
                };
                for shape in shapes {
                    let (term, inputs) = match &shape {
                        Shape::Leaf(leaf) => (leaf.clone(), language.params.to_vec()),
                        Shape::Apply(op, children) => {
                            let holes: Vec<Term> = children
                                .iter()
                                .zip(0..)
                                .map(|(c, i)| Term::var(format!("|child{i}"), sorts[*c]))
                                .collect();
                            (Term::app(op.clone(), holes.clone()), holes)
                        }
                    };
                    let term = expander.expand(&term)?;
                    // A macro that mentions a universal variable can be in no solution.
                    if term.vars().iter().all(|var| inputs.contains(var)) {
                        this.rules.push(Rule { symbol, shape, program: Program::new(&term, &inputs) });
                    }
                }
            }
        }
        Ok(this)
    }
}

/// The terms of one nonterminal, in order of size.
#[derive(Default)]
struct Shelf {
    /// One row of `width` words for each term.
    behaviours: Vec<Word>,
    /// The rule, and where its children's indices start in `children`.
    derivations: Vec<(u32, u32)>,
    children: Vec<u32>,
    /// The number of terms up to each size.
    ends: Vec<usize>,
    index: HashTable<u32>,
}

pub struct Bank<'a> {
    rules: &'a Rules,
    shelves: Vec<Shelf>,
    params: Vec<Vec<Word>>,
    pub words: Words,
    width: usize,
    size: usize,
    largest_kept: usize,
    /// Terms evaluated, kept or not.
    pub tried: u64,
}

impl<'a> Bank<'a> {
    /// `inputs` are the argument lists on which terms are compared.
    pub fn new(rules: &'a Rules, arity: usize, inputs: &[Vec<Value>]) -> Bank<'a> {
        let mut words = Words::default();
        let params = (0..arity)
            .map(|position| inputs.iter().map(|args| words.encode(Some(&args[position]))).collect())
            .collect();
        let shelves = rules.sorts.iter().map(|_| Shelf { ends: vec![0], ..Shelf::default() }).collect();
        Bank { rules, shelves, params, words, width: inputs.len(), size: 0, largest_kept: 0, tried: 0 }
    }

    pub fn size(&self) -> usize {
        self.size
    }

    pub fn count(&self, symbol: usize) -> usize {
        self.shelves[symbol].derivations.len()
    }

    pub fn behaviour(&self, symbol: usize, index: usize) -> &[Word] {
        &self.shelves[symbol].behaviours[index * self.width..][..self.width]
    }

    pub fn find(&self, symbol: usize, behaviour: &[Word]) -> Option<usize> {
        let same = |index: &u32| self.behaviour(symbol, *index as usize) == behaviour;
        self.shelves[symbol].index.find(FxBuildHasher.hash_one(behaviour), same).map(|index| *index as usize)
    }

    pub fn term(&self, symbol: usize, index: usize) -> Term {
        let shelf = &self.shelves[symbol];
        let (rule, start) = shelf.derivations[index];
        match &self.rules.rules[rule as usize].shape {
            Shape::Leaf(leaf) => leaf.clone(),
            Shape::Apply(op, symbols) => {
                let children = symbols.iter().zip(&shelf.children[start as usize..]);
                Term::app(
                    op.clone(),
                    children.map(|(symbol, index)| self.term(*symbol, *index as usize)).collect(),
                )
            }
        }
    }

    /// Whether no larger term can have a new behaviour.
    pub fn is_closed(&self) -> bool {
        self.rules.rules.iter().all(|rule| match &rule.shape {
            Shape::Leaf(leaf) => leaf.size() <= self.size,
            Shape::Apply(_, children) => children.len() * self.largest_kept < self.size,
        })
    }

    /// Makes the terms of the next size, and shows each new one to `visit` as a nonterminal and an
    /// index. If that returns something, so does this, and the bank must not grow again.
    pub fn grow<T>(
        &mut self,
        smt: &Smt<'_>,
        mut visit: impl FnMut(&mut Self, usize, usize) -> Attempt<Option<T>>,
    ) -> Attempt<Option<T>> {
        self.size += 1;
        let mut row = vec![0; self.width];
        for (number, rule) in self.rules.rules.iter().enumerate() {
            let children = match &rule.shape {
                Shape::Leaf(leaf) if leaf.size() == self.size => &[][..],
                Shape::Leaf(_) => continue,
                Shape::Apply(_, children) => children,
            };
            for ranges in self.ranges(children, if children.is_empty() { 0 } else { self.size - 1 }) {
                let mut chosen: Vec<usize> = ranges.iter().map(|range| range.start).collect();
                loop {
                    self.evaluate(rule, children, &chosen, &mut row);
                    if self.keep(number, &chosen, &row)
                        && let Some(found) = visit(self, rule.symbol, self.count(rule.symbol) - 1)?
                    {
                        return Ok(Some(found));
                    }
                    self.tried += 1;
                    if self.tried.is_multiple_of(TERMS_PER_REPORT) {
                        self.report(smt, rule.program.cost())?;
                    }
                    if !advance(&mut chosen, &ranges) {
                        break;
                    }
                }
            }
        }
        self.shelves.iter_mut().for_each(|shelf| shelf.ends.push(shelf.derivations.len()));
        smt.spend(5).map(|()| None)
    }

    fn report(&self, smt: &Smt<'_>, length: usize) -> Attempt<()> {
        let bytes = |shelf: &Shelf| 8 * shelf.behaviours.len() + 24 * shelf.derivations.len();
        if self.shelves.iter().map(bytes).sum::<usize>() + self.words.bytes() > MOST_BYTES {
            return Err(Stop::because(format!(
                "the terms of size {} fill its {} MB",
                self.size,
                MOST_BYTES >> 20
            )));
        }
        smt.spend(TERMS_PER_REPORT * (60 + (length * self.width) as u64) / 1000)
    }

    /// Every way to share `total` nodes among the children, as the terms that each may then be.
    fn ranges(&self, children: &[usize], total: usize) -> Vec<Vec<Range<usize>>> {
        let Some((last, others)) = children.split_last() else {
            return if total == 0 { vec![Vec::new()] } else { Vec::new() };
        };
        let ends = &self.shelves[*last].ends;
        let sizes = (1..=total).filter(|size| ends[size - 1] < ends[*size]);
        let extend = |size: usize| {
            self.ranges(others, total - size).into_iter().map(move |mut ranges| {
                ranges.push(ends[size - 1]..ends[size]);
                ranges
            })
        };
        sizes.flat_map(extend).collect()
    }

    fn evaluate(&mut self, rule: &Rule, children: &[usize], chosen: &[usize], row: &mut [Word]) {
        let (shelves, width) = (&self.shelves, self.width);
        let column =
            |position: usize| &shelves[children[position]].behaviours[chosen[position] * width..][..width];
        match children.len() {
            0 => {
                self.words.run(&rule.program, &self.params.iter().map(Vec::as_slice).collect::<Vec<_>>(), row)
            }
            1 => self.words.run(&rule.program, &[column(0)], row),
            2 => self.words.run(&rule.program, &[column(0), column(1)], row),
            3 => self.words.run(&rule.program, &[column(0), column(1), column(2)], row),
            arity => self.words.run(&rule.program, &(0..arity).map(column).collect::<Vec<_>>(), row),
        }
    }

    /// Shelves the term, unless an earlier one behaves the same.
    fn keep(&mut self, rule: usize, chosen: &[usize], row: &[Word]) -> bool {
        let Shelf { behaviours, derivations, children, index, .. } =
            &mut self.shelves[self.rules.rules[rule].symbol];
        let stored = |index: &u32| &behaviours[*index as usize * row.len()..][..row.len()];
        let hash = FxBuildHasher.hash_one(row);
        if index.find(hash, |index| stored(index) == row).is_some() {
            return false;
        }
        index.insert_unique(hash, derivations.len() as u32, |index| FxBuildHasher.hash_one(stored(index)));
        behaviours.extend_from_slice(row);
        derivations.push((rule as u32, children.len() as u32));
        children.extend(chosen.iter().map(|index| *index as u32));
        self.largest_kept = self.size;
        true
    }
}

/// Steps to the next tuple of the product of `ranges`; false after the last.
pub fn advance(chosen: &mut [usize], ranges: &[Range<usize>]) -> bool {
    chosen.iter_mut().zip(ranges).rev().any(|(index, range)| {
        *index = if *index + 1 < range.end { *index + 1 } else { range.start };
        *index > range.start
    })
}
