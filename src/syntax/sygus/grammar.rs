//! Grammars: format 2 declares the nonterminals first, format 1 does not and starts at `Start`.

use crate::problem::{Grammar, Production};
use crate::syntax::error::Fault;
use crate::syntax::scope::Scope;
use crate::syntax::sexp::Sexp;
use crate::syntax::terms::{Place, apply, expect_sort};
use crate::term::{Function, Map, Sort, Term, deep};

struct Rules<'a> {
    function: &'a Function,
    names: Map<&'a str, usize>,
    /// The user's nonterminals, then one for each nested part of a rule.
    rules: Vec<(Sort, Vec<Production>)>,
    parts: Map<(Sort, Vec<Production>), usize>,
}

pub fn read(scope: &mut Scope, function: &Function, lists: &[Sexp<'_>]) -> Result<Grammar, Fault> {
    let last = lists[lists.len() - 1];
    let groups =
        last.list("grammar rules")?.into_iter().map(|group| group.shaped("(NONTERMINAL SORT (RULES))"));
    let mut groups: Vec<[Sexp<'_>; 3]> = groups.collect::<Result<_, _>>()?;
    let mut start = "Start";
    if let [declarations, _] = lists {
        let declared = scope.sorted_variables(*declarations, |name, sort| Term::var(name, sort))?;
        let mut defined: Map<&str, Sort> = Map::default();
        for [name, sort, _] in &groups {
            defined.insert(name.symbol()?, scope.sort(*sort)?);
        }
        if let Some((name, term)) =
            declared.iter().find(|(name, term)| defined.get(name) != Some(&term.sort()))
        {
            return Err(
                declarations.fault(format!("the nonterminal `{name}` has no rules of sort {}", term.sort()))
            );
        }
        start = declared.first().map_or(start, |(name, _)| name);
    }
    groups.sort_by_key(|[name, ..]| name.as_symbol() != Some(start));

    let mut rules = Rules { function, names: Map::default(), rules: Vec::new(), parts: Map::default() };
    for [name, sort, _] in &groups {
        if rules.names.insert(name.symbol()?, rules.rules.len()).is_some() {
            return Err(name.fault(format!("the nonterminal `{}` is declared twice", name.text())));
        }
        rules.rules.push((scope.sort(*sort)?, Vec::new()));
    }
    match (groups.first(), rules.rules.first()) {
        (_, Some((sort, _))) if *sort == function.sort => {}
        (Some([name, ..]), _) => {
            return Err(name.fault(format!("the start symbol must have sort {}", function.sort)));
        }
        _ => return Err(last.fault("the grammar has no nonterminals")),
    }
    for (index, [_, _, alternatives]) in groups.iter().enumerate() {
        for alternative in alternatives.list("a list of rules")? {
            let (sort, productions) = rules.alternative(scope, alternative)?;
            expect_sort(alternative, sort, rules.rules[index].0)?;
            rules.rules[index].1.extend(productions);
        }
    }
    rules.finish().map_err(|index| {
        let name = groups.get(index).map_or(last, |[name, ..]| *name);
        name.fault(format!("the nonterminal `{}` derives no term", name.text()))
            .help("give it a rule that ends: a parameter, a constant, or a nonterminal that has one")
    })
}

impl Rules<'_> {
    fn alternative(&mut self, scope: &mut Scope, rule: Sexp<'_>) -> Result<(Sort, Vec<Production>), Fault> {
        if let Some(&index) = rule.as_symbol().and_then(|name| self.names.get(name)) {
            return Ok((self.rules[index].0, vec![Production::Unit(index)]));
        }
        let items = rule.items();
        match (items.first().map(|head| head.text()), items.get(1..).unwrap_or_default()) {
            (Some("Constant"), [sort]) => Ok((scope.sort(*sort)?, vec![Production::AnyConstant])),
            (Some("Variable" | "InputVariable"), [sort]) => {
                let sort = scope.sort(*sort)?;
                let params = self.function.params.iter().filter(|param| param.sort() == sort);
                Ok((sort, params.cloned().map(Production::Leaf).collect()))
            }
            (Some("let" | "LocalVariable"), _) => Err(items[0]
                .fault("`let` productions in a grammar are not supported")
                .help("put the shared term in a `define-fun`, and use that in the rule")),
            (Some("!"), [inner, ..]) => deep(|| self.alternative(scope, *inner)),
            (Some(head), args @ [_, ..]) if head != "_" => {
                deep(|| self.application(scope, rule, items[0], args))
            }
            _ => leaf(rule, scope.term(rule, Place::Inner)?),
        }
    }

    fn application(
        &mut self,
        scope: &mut Scope,
        rule: Sexp<'_>,
        head: Sexp<'_>,
        args: &[Sexp<'_>],
    ) -> Result<(Sort, Vec<Production>), Fault> {
        let op = scope.operator(head)?;
        if self.function.params.iter().any(|param| param.name() == op.name()) {
            return Err(head.fault(format!("`{}` is a parameter here, not a function", op.name())));
        }
        let parts: Vec<_> = args.iter().map(|arg| self.alternative(scope, *arg)).collect::<Result<_, _>>()?;
        let stand_in = |(sort, productions): &(Sort, Vec<Production>)| match productions.as_slice() {
            [Production::Leaf(term)] => term.clone(),
            _ => Term::var("|nonterminal", *sort),
        };
        let term = apply(rule, op.clone(), parts.iter().map(stand_in).collect())?;
        let (sort, whole) = leaf(rule, term)?;
        if parts.iter().all(|(_, productions)| matches!(productions.as_slice(), [Production::Leaf(_)])) {
            return Ok((sort, whole));
        }
        Ok((
            sort,
            vec![Production::Apply(op, parts.into_iter().map(|part| self.nonterminal(part)).collect())],
        ))
    }

    fn nonterminal(&mut self, part: (Sort, Vec<Production>)) -> usize {
        if let [Production::Unit(index)] = part.1[..] {
            return index;
        }
        *self.parts.entry(part).or_insert_with_key(|part| {
            self.rules.push(part.clone());
            self.rules.len() - 1
        })
    }

    fn finish(mut self) -> Result<Grammar, usize> {
        // `(Variable Bool)` with no such parameter is empty; a rule that uses it is dropped quietly.
        let mut empty = vec![false; self.rules.len()];
        for index in (self.names.len()..self.rules.len()).chain(0..self.names.len()) {
            self.rules[index].1.retain(|production| !production.children().iter().any(|child| empty[*child]));
            if index >= self.names.len() && self.rules[index].1.is_empty() {
                empty[index] = true;
                self.rules[index].1.push(Production::AnyConstant);
            }
        }
        Grammar::new(&self.rules)
    }
}

fn leaf(rule: Sexp<'_>, term: Term) -> Result<(Sort, Vec<Production>), Fault> {
    if term.has_unknowns() {
        return Err(rule.fault("a grammar that invokes a function to be synthesized is not supported"));
    }
    if term.is_var() && !term.is_parameter() {
        return Err(rule.fault(format!("`{}` is not a parameter of the function", term.name())));
    }
    Ok((term.sort(), vec![Production::Leaf(term)]))
}
