//! The command loop, which tells the input languages apart by the commands that it meets.

use std::io::Read;

use super::error::{Error, Fault};
use super::scope::Scope;
use super::sexp::{Lexer, Sexp};
use super::sygus::Sygus;
use super::unsupported::refusal;
use super::{datatypes, smtlib, sygus};
use crate::problem::{Language, Logic, Problem};

const COMMON: [&str; 10] = [
    "set-logic",
    "set-info",
    "set-option",
    "set-options",
    "set-feature",
    "define-fun",
    "define-sort",
    "declare-datatype",
    "declare-datatypes",
    "exit",
];

/// What a script asks for next.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Request {
    /// `check-synth` or `check-sat`, with everything declared before it.
    Solve(Problem),
    /// `get-model`: the solution of the latest problem.
    GetModel,
}

/// Reads a script in SyGuS or SMT-LIB, and yields each request as soon as its command is complete.
///
/// It stops after the first error. A script that asks for nothing is an error.
///
/// ```
/// use conclia::{Reader, Request};
///
/// let script = "(synth-fun c () Int) (constraint (> c 1)) (check-synth) (constraint (< c 3)) (check-synth)";
/// let requests: Vec<Request> = Reader::new("script", script.as_bytes()).collect::<Result<_, _>>()?;
/// assert_eq!(requests.len(), 2);
/// # Ok::<(), conclia::Error>(())
/// ```
pub struct Reader<'a> {
    lexer: Lexer<'a>,
    script: Script,
    finished: bool,
}

#[derive(Default)]
struct Script {
    scope: Scope,
    sygus: Sygus,
    language: Option<Language>,
    commands: usize,
    asked: bool,
    exited: bool,
}

impl<'a> Reader<'a> {
    /// `name` stands for the input in error messages.
    pub fn new(name: &str, input: impl Read + Send + 'a) -> Reader<'a> {
        Reader { lexer: Lexer::new(name, input), script: Script::default(), finished: false }
    }

    fn request(&mut self) -> Result<Option<Request>, Error> {
        while !self.script.exited && self.lexer.advance()? {
            let request = self.script.run(self.lexer.current(), self.lexer.line()).or_else(|fault| {
                self.script.defer(self.lexer.current(), self.lexer.line(), fault).map(|()| None)
            });
            if let Some(request) = request.map_err(|fault| self.lexer.locate(fault))? {
                return Ok(Some(request));
            }
        }
        if self.script.asked {
            return Ok(None);
        }
        let ask = if self.script.language == Some(Language::SmtLib) { "check-sat" } else { "check-synth" };
        Err(self.lexer.locate(match self.script.commands {
            0 => Fault::new(0..0, "the input is empty: it has no commands"),
            _ => Fault::new(self.lexer.end(), format!("the input ends with no `{ask}`"))
                .help(format!("add `({ask})`, or see whether the file was cut off")),
        }))
    }
}

impl Iterator for Reader<'_> {
    type Item = Result<Request, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let next = if self.finished { None } else { self.request().transpose() };
        self.finished = !matches!(next, Some(Ok(_)));
        next
    }
}

impl Script {
    fn run(&mut self, command: Sexp<'_>, line: usize) -> Result<Option<Request>, Fault> {
        self.commands += 1;
        let items = command.list("a command")?;
        let head = *items.first().ok_or_else(|| command.fault("expected a command, not `()`"))?;
        let name = head.symbol()?;
        match name {
            "set-logic" => {
                let [_, logic] = command.shaped("(set-logic NAME)")?;
                self.scope.problem.logic = Logic::named(logic.text());
                if logic.text() == "HORN" {
                    self.scope.problem.language = Language::SmtLib;
                }
            }
            "set-info" | "set-option" | "set-options" | "set-feature" => {}
            "define-fun" => self.scope.define_function(command)?,
            "define-sort" => self.scope.define_sort(command)?,
            "declare-datatype" | "declare-datatypes" => self.scope.declare_datatypes(command)?,
            "exit" => self.exited = true,
            "get-model" if self.asked && self.language == Some(Language::SmtLib) => {
                return Ok(Some(Request::GetModel));
            }
            "get-model" => return Err(head.fault("`get-model` must follow a `check-sat`")),
            "check-synth" | "check-sat" => {
                self.speak(head, if name == "check-sat" { Language::SmtLib } else { Language::Sygus })?;
                command.shaped::<1>(&format!("({name})"))?;
                self.asked = true;
                return Ok(Some(Request::Solve(self.sygus.assuming(&self.scope.problem))));
            }
            _ if sygus::COMMANDS.contains(&name) => {
                self.speak(head, Language::Sygus)?;
                self.sygus.run(&mut self.scope, command, line)?;
            }
            _ if smtlib::COMMANDS.contains(&name) => {
                self.speak(head, Language::SmtLib)?;
                smtlib::run(&mut self.scope, command, line)?;
            }
            _ => {
                let known = COMMON.into_iter().chain(sygus::COMMANDS).chain(smtlib::COMMANDS);
                let known = known.chain(["check-synth", "check-sat", "get-model"]);
                return Err(refusal(head).unwrap_or_else(|| {
                    head.fault(format!("unknown command `{name}`")).suggest(name, known)
                }));
            }
        }
        Ok(None)
    }

    /// Keeps the refusal of a declaration until something uses what it declares.
    fn defer(&mut self, command: Sexp<'_>, line: usize, fault: Fault) -> Result<(), Fault> {
        let items = command.items();
        let names: Vec<&str> = match (items.first().map(|head| head.text()), items.get(1)) {
            _ if !fault.is_refusal => return Err(fault),
            (Some("declare-datatype" | "declare-datatypes" | "declare-codatatypes"), _) => {
                datatypes::declared_names(command)
            }
            (Some("define-funs-rec"), Some(heads)) => {
                heads.items().iter().filter_map(|head| head.items().first()?.as_symbol()).collect()
            }
            (Some(head), Some(name)) if head.starts_with("declare-") || head.starts_with("define-") => {
                vec![name.symbol()?]
            }
            _ => return Err(fault),
        };
        // A refusal that was kept before already has the line of its cause.
        let why = fault
            .message()
            .split_once(" cannot be used: ")
            .map_or_else(|| format!("{} (line {line})", fault.message()), |(_, why)| why.to_owned());
        self.scope.refused.extend(names.into_iter().map(|name| (name.to_owned(), why.clone())));
        Ok(())
    }

    fn speak(&mut self, head: Sexp<'_>, language: Language) -> Result<(), Fault> {
        let horn_logic = self.scope.problem.language == Language::SmtLib;
        let name = head.text();
        if language == Language::SmtLib && !horn_logic {
            return Err(head.fault(format!("`{name}` is an SMT-LIB command, and needs `(set-logic HORN)`")).help(
                "SyGuS has `declare-var`, `synth-fun`, `constraint` and `check-synth`; uninterpreted functions are not supported",
            ));
        }
        if *self.language.get_or_insert(language) != language {
            return Err(head.fault(format!("`{name}` mixes SyGuS and SMT-LIB commands in one file")));
        }
        self.scope.problem.language = language;
        Ok(())
    }
}

impl Problem {
    /// Reads the problem that a script's last `check-synth` or `check-sat` poses.
    ///
    /// `name` stands for the text in error messages.
    pub fn parse(name: &str, text: impl AsRef<[u8]>) -> Result<Problem, Error> {
        let mut last = Problem::default();
        for request in Reader::new(name, text.as_ref()) {
            if let Request::Solve(problem) = request? {
                last = problem;
            }
        }
        Ok(last)
    }
}
