//! Terms and definitions as text: shared with `let` where that is smaller, and indented when long.

use std::borrow::Cow;
use std::collections::BTreeMap;

use crate::term::{Function, Int, Kind, Map, Op, Set, Term, Value, deep};

const WIDTH: usize = 100;
/// Deeper lines are indented no further, or a long chain would print in quadratic space.
const DEEPEST_INDENT: usize = 60;
const RESERVED: [&str; 13] = [
    "!",
    "_",
    "as",
    "BINARY",
    "DECIMAL",
    "exists",
    "forall",
    "HEXADECIMAL",
    "let",
    "match",
    "NUMERAL",
    "par",
    "STRING",
];

/// A name, quoted if it would not read back as a symbol.
pub fn symbol(name: &str) -> Cow<'_, str> {
    let allowed = |c: char| c.is_ascii_alphanumeric() || "~!@$%^&*_-+=<>.?/".contains(c);
    let like_number = name.strip_prefix('-').unwrap_or(name).starts_with(|c: char| c.is_ascii_digit());
    if name.is_empty() || like_number || !name.chars().all(allowed) || RESERVED.contains(&name) {
        format!("|{name}|").into()
    } else {
        name.into()
    }
}

/// Variables by name, in order. A bound one gets primes if a declared one has its name.
pub fn distinct_names<'a>(vars: impl IntoIterator<Item = &'a Term>) -> BTreeMap<String, &'a Term> {
    let mut vars: Vec<&Term> = vars.into_iter().collect();
    vars.sort_by_cached_key(|var| **var != Term::var(var.name(), var.sort()));
    let mut named = BTreeMap::new();
    for var in vars {
        let mut name = var.name().to_owned();
        while named.contains_key(&name) {
            name.push('\'');
        }
        named.insert(name, var);
    }
    named
}

/// A term on one line, for messages.
pub fn inline(term: &Term) -> String {
    let taken = Set::default();
    let printer = Printer { taken: &taken, share: term.size() > 1000, format1: false, wrap: false };
    printer.term(&term.vars(), term, 0)
}

/// Nodes as printed, a `let`-bound term counted once.
pub fn printed_size(term: &Term, share: bool) -> usize {
    if share { Sharing::of(term).size } else { term.size() }
}

/// The subterms to bind, in groups of which each uses only earlier ones.
#[derive(Default)]
struct Sharing<'a> {
    groups: Vec<Vec<&'a Term>>,
    size: usize,
}

impl<'a> Sharing<'a> {
    fn of(root: &'a Term) -> Sharing<'a> {
        let order = root.subterms();
        let mut uses: Map<&Term, usize> = Map::default();
        order.iter().flat_map(|term| term.args()).for_each(|arg| *uses.entry(arg).or_default() += 1);
        let mut sharing = Sharing::default();
        // For each subterm: its size where it is used, and how many groups it needs before it.
        let mut seen: Map<&Term, (usize, usize)> = Map::default();
        for term in order {
            let parts = || term.args().iter().map(|arg| seen[arg]);
            let size = 1 + parts().map(|part| part.0).sum::<usize>();
            let group = parts().map(|part| part.1).max().unwrap_or(0);
            let count = uses.get(term).copied().unwrap_or(1);
            // A name costs the reader something, so it must save more than one node.
            if size * count > size + count + 1 {
                sharing.groups.resize_with(sharing.groups.len().max(group + 1), Vec::new);
                sharing.groups[group].push(term);
                sharing.size += size;
                seen.insert(term, (1, group + 1));
            } else {
                seen.insert(term, (size, group));
            }
        }
        sharing.size += seen[root].0;
        sharing
    }
}

pub struct Printer<'a> {
    /// Names that a `let` must not hide.
    pub taken: &'a Set<String>,
    pub share: bool,
    /// SyGuS 1 gives sorts in `let`, and writes `-5`.
    pub format1: bool,
    pub wrap: bool,
}

impl Printer<'_> {
    pub fn signature(function: &Function) -> String {
        let params: Vec<String> =
            function.params.iter().map(|p| format!("({} {})", symbol(p.name()), p.sort())).collect();
        format!("(define-fun {} ({}) {}", symbol(&function.name), params.join(" "), function.sort)
    }

    pub fn definition(&self, function: &Function, body: &Term, indent: usize) -> String {
        let head = format!("{}{}", " ".repeat(indent), Printer::signature(function));
        let body = self.term(&function.params, body, indent + 2);
        if self.wrap && head.len() + body.len() + 2 > WIDTH {
            format!("{head}\n{}{body})", " ".repeat(indent + 2))
        } else {
            format!("{head} {body})")
        }
    }

    pub fn term(&self, params: &[Term], term: &Term, indent: usize) -> String {
        let sharing = if self.share { Sharing::of(term) } else { Sharing::default() };
        let params: Set<&str> = params.iter().map(Term::name).collect();
        let mut fresh = (1..)
            .map(|n| format!("t{n}"))
            .filter(|name| !self.taken.contains(name) && !params.contains(name.as_str()));
        let mut page = Page { printer: self, names: Map::default(), out: String::new() };
        for group in &sharing.groups {
            page.out.push_str("(let (");
            for (index, (bound, name)) in group.iter().zip(&mut fresh).enumerate() {
                if index > 0 {
                    page.new_line(indent + 6);
                }
                let head =
                    if self.format1 { format!("({name} {} ", bound.sort()) } else { format!("({name} ") };
                page.out.push_str(&head);
                page.write(bound, indent + 6 + head.len());
                page.out.push(')');
                page.names.insert(bound, name);
            }
            page.out.push(')');
            page.new_line(indent);
        }
        page.write(term, indent);
        page.out + &")".repeat(sharing.groups.len())
    }
}

struct Page<'a> {
    printer: &'a Printer<'a>,
    names: Map<&'a Term, String>,
    out: String,
}

impl Page<'_> {
    fn new_line(&mut self, indent: usize) {
        if self.printer.wrap {
            self.out.push('\n');
            self.out.extend(std::iter::repeat_n(' ', indent.min(DEEPEST_INDENT)));
        } else {
            self.out.push(' ');
        }
    }

    /// The text of a term that needs no layout, or else the name of its operator.
    fn head<'t>(&'t self, term: &'t Term) -> (Cow<'t, str>, bool) {
        let text = match (self.names.get(term), term.kind()) {
            (Some(name), _) => name.into(),
            (_, Kind::Value(Value::Int(n))) if *n < Int::ZERO && !self.printer.format1 => {
                format!("(- {})", -n).into()
            }
            (_, Kind::Value(Value::Int(n))) => n.to_string().into(),
            (_, Kind::Value(Value::Bool(value))) => value.to_string().into(),
            (_, Kind::Var(..)) => symbol(term.name()),
            (_, Kind::App(op, args)) => return (symbol(op.name()), !args.is_empty()),
        };
        (text, false)
    }

    /// The columns left of `room` after the term, if it fits on one line.
    fn room_after(&self, term: &Term, room: usize) -> Option<usize> {
        let (head, has_args) = self.head(term);
        let room = room.checked_sub(head.len() + if has_args { 2 } else { 0 })?;
        let args = if has_args { term.args() } else { &[] };
        args.iter().try_fold(room, |room, arg| self.room_after(arg, room.checked_sub(1)?))
    }

    fn write(&mut self, term: &Term, indent: usize) {
        let (head, has_args) = self.head(term);
        let head = head.into_owned();
        if !has_args {
            return self.out.push_str(&head);
        }
        let fits = !self.printer.wrap || self.room_after(term, WIDTH - indent.min(DEEPEST_INDENT)).is_some();
        self.out.push('(');
        self.out.push_str(&head);
        for (index, arg) in term.args().iter().enumerate() {
            let column = match (term.op(), index) {
                // A chain of conditionals stays in one column, like `else if`.
                (Some(Op::Ite), 2) if arg.is(&Op::Ite) => indent,
                (Some(Op::Ite), 1 | 2) => indent + 2,
                _ => indent + head.len() + 2,
            };
            if fits || index == 0 {
                self.out.push(' ')
            } else {
                self.new_line(column)
            }
            deep(|| self.write(arg, column));
        }
        self.out.push(')');
    }
}
