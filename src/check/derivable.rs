//! Whether a grammar derives a term, exactly as it is written.

use crate::problem::{Grammar, Production};
use crate::term::{Int, Map, Op, Term, deep};

pub struct Membership<'a> {
    grammar: &'a Grammar,
    known: Map<(usize, Term), bool>,
}

impl<'a> Membership<'a> {
    pub fn new(grammar: &'a Grammar) -> Membership<'a> {
        Membership { grammar, known: Map::default() }
    }

    pub fn derives(&mut self, symbol: usize, term: &Term) -> bool {
        if let Some(answer) = self.known.get(&(symbol, term.clone())) {
            return *answer;
        }
        let nonterminal = &self.grammar.nonterminals[symbol];
        let answer = nonterminal.sort == term.sort()
            && deep(|| nonterminal.productions.iter().any(|p| self.matches(p, term)));
        self.known.insert((symbol, term.clone()), answer);
        answer
    }

    fn matches(&mut self, production: &Production, term: &Term) -> bool {
        match (production, term.as_int()) {
            // One constant can be written in many ways.
            (Production::Leaf(leaf), _) => {
                leaf == term
                    || (leaf.is_literal() && term.is_literal() && leaf.normalize() == term.normalize())
            }
            (Production::AnyConstant, _) => term.is_literal(),
            (Production::Unit(child), _) => self.derives(*child, term),
            // A negative number is printed as a negation.
            (Production::Apply(Op::Sub, children), Some(value))
                if *value < Int::ZERO && children.len() == 1 =>
            {
                self.derives(children[0], &Term::int(-value))
            }
            (Production::Apply(op, children), _) => {
                term.is(op)
                    && children.len() == term.args().len()
                    && children.iter().zip(term.args()).all(|(child, arg)| self.derives(*child, arg))
            }
        }
    }
}
