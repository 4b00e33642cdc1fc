//! Evaluation on many points at once in machine integers, with exact arithmetic on overflow.

use crate::term::{Int, Map, Op, OrderedSet, Sort, Term, Value};

/// A Bool as 0 or 1, an integer as itself, or from [`WIDE`] up the index of a large integer.
pub type Word = i64;

const WIDE: Word = 1 << 62;
const UNDEFINED: Word = Word::MAX;

/// Large integers are interned, so words are equal exactly when their values are.
#[derive(Default)]
pub struct Words {
    large: OrderedSet<Int>,
    registers: Vec<Word>,
}

impl Words {
    pub fn encode(&mut self, value: Option<&Value>) -> Word {
        match value {
            None => UNDEFINED,
            Some(Value::Bool(value)) => Word::from(*value),
            Some(Value::Int(value)) => match Word::try_from(value) {
                Ok(word) if word < WIDE => word,
                _ => WIDE + self.large.insert_full(value.clone()).0 as Word,
            },
        }
    }

    pub fn decode(&self, word: Word, sort: Sort) -> Option<Value> {
        match (word, sort) {
            (UNDEFINED, _) => None,
            (_, Sort::Bool) => Some(Value::Bool(word != 0)),
            (WIDE.., _) => Some(Value::Int(self.large[(word - WIDE) as usize].clone())),
            _ => Some(Value::Int(word.into())),
        }
    }

    /// The word here for a word of `other`.
    pub fn import(&mut self, word: Word, other: &Words) -> Word {
        if word < WIDE { word } else { self.encode(other.decode(word, Sort::Int).as_ref()) }
    }

    pub fn bytes(&self) -> usize {
        self.large.len() * 128
    }

    /// Runs a program on one column for each input; `out` has a word for each point.
    pub fn run(&mut self, program: &Program, inputs: &[&[Word]], out: &mut [Word]) {
        if !program.run_in_words(inputs, &mut self.registers, out) {
            for (point, word) in out.iter_mut().enumerate() {
                let args = program
                    .inputs
                    .iter()
                    .zip(inputs)
                    .map(|(input, column)| self.decode(column[point], input.sort()));
                let value = args
                    .collect::<Option<Vec<Value>>>()
                    .and_then(|args| program.term.evaluate(&program.inputs, &args));
                *word = self.encode(value.as_ref());
            }
        }
    }
}

#[derive(Clone, Copy)]
enum Code {
    Constant(Word),
    Not,
    And,
    Or,
    Eq,
    Le,
    Ite,
    Add,
    Sub,
    Mul,
    Div,
    Mod,
}

/// A term in normal form as straight-line code. Registers are the inputs, then the instructions.
pub struct Program {
    term: Term,
    inputs: Vec<Term>,
    /// `None` if a constant is too large for the fast path.
    code: Option<Vec<(Code, [usize; 3])>>,
}

/// No single operation on such words overflows.
fn are_small(words: &[Word]) -> bool {
    words.iter().fold(0, |high, word| high | (word.wrapping_add(1 << 31) >> 32)) == 0
}

impl Program {
    pub fn new(term: &Term, inputs: &[Term]) -> Program {
        Program { term: term.clone(), inputs: inputs.to_vec(), code: compile(term, inputs) }
    }

    pub fn length(&self) -> usize {
        self.code.as_ref().map_or(100, Vec::len)
    }

    fn run_in_words(&self, inputs: &[&[Word]], registers: &mut Vec<Word>, out: &mut [Word]) -> bool {
        let Some(code) = self.code.as_ref().filter(|_| inputs.iter().all(|column| are_small(column))) else {
            return false;
        };
        let width = out.len();
        if registers.len() < code.len() * width {
            registers.resize(code.len() * width, 0);
        }
        for (index, (instruction, operands)) in code.iter().enumerate() {
            let (earlier, later) = registers.split_at_mut(index * width);
            let is_last = index + 1 == code.len();
            let target = if is_last { &mut *out } else { &mut later[..width] };
            let column = |register: usize| match register.checked_sub(inputs.len()) {
                None => inputs[register],
                Some(made) => earlier.get(made * width..(made + 1) * width).unwrap_or_default(),
            };
            let (a, b) = (column(operands[0]), column(operands[1]));
            match instruction {
                Code::Constant(word) => target.fill(*word),
                Code::Not => each(target, a, a, |a, _| a ^ 1),
                Code::And => each(target, a, b, |a, b| a & b),
                Code::Or => each(target, a, b, |a, b| a | b),
                Code::Eq => each(target, a, b, |a, b| Word::from(a == b)),
                Code::Le => each(target, a, b, |a, b| Word::from(a <= b)),
                Code::Ite => {
                    let cases = a.iter().zip(b).zip(column(operands[2]));
                    target
                        .iter_mut()
                        .zip(cases)
                        .for_each(|(word, ((a, b), c))| *word = if *a != 0 { *b } else { *c });
                }
                Code::Add => each(target, a, b, |a, b| a + b),
                Code::Sub => each(target, a, b, |a, b| a - b),
                Code::Mul => each(target, a, b, |a, b| a * b),
                Code::Div | Code::Mod if b.contains(&0) => return false,
                Code::Div => each(target, a, b, Word::div_euclid),
                Code::Mod => each(target, a, b, Word::rem_euclid),
            }
            if matches!(instruction, Code::Add | Code::Sub | Code::Mul | Code::Div) && !are_small(target) {
                return false;
            }
        }
        true
    }
}

fn each(target: &mut [Word], a: &[Word], b: &[Word], operation: impl Fn(Word, Word) -> Word) {
    target.iter_mut().zip(a.iter().zip(b)).for_each(|(word, (a, b))| *word = operation(*a, *b));
}

fn compile(term: &Term, inputs: &[Term]) -> Option<Vec<(Code, [usize; 3])>> {
    let mut compiler = Compiler {
        registers: inputs.iter().cloned().zip(0..).collect(),
        inputs: inputs.len(),
        code: Vec::new(),
    };
    let result = compiler.register(term)?;
    if result < inputs.len() {
        compiler.emit(Code::Or, [result; 3]);
    }
    Some(compiler.code)
}

struct Compiler {
    registers: Map<Term, usize>,
    inputs: usize,
    code: Vec<(Code, [usize; 3])>,
}

impl Compiler {
    fn emit(&mut self, instruction: Code, operands: [usize; 3]) -> usize {
        self.code.push((instruction, operands));
        self.inputs + self.code.len() - 1
    }

    fn register(&mut self, term: &Term) -> Option<usize> {
        if let Some(register) = self.registers.get(term) {
            return Some(*register);
        }
        let register = crate::term::deep(|| self.compute(term))?;
        self.registers.insert(term.clone(), register);
        Some(register)
    }

    fn compute(&mut self, term: &Term) -> Option<usize> {
        let instruction = match (term.as_value(), term.op()) {
            (Some(Value::Bool(value)), _) => {
                return Some(self.emit(Code::Constant(Word::from(*value)), [0; 3]));
            }
            (Some(Value::Int(value)), _) => {
                return Some(self.emit(Code::Constant(i32::try_from(value).ok()?.into()), [0; 3]));
            }
            (_, Some(Op::Add)) => return self.sum(term),
            (_, Some(Op::Not)) => Code::Not,
            (_, Some(Op::And)) => Code::And,
            (_, Some(Op::Or)) => Code::Or,
            (_, Some(Op::Eq)) => Code::Eq,
            (_, Some(Op::Le)) => Code::Le,
            (_, Some(Op::Ite)) => Code::Ite,
            (_, Some(Op::Mul)) => Code::Mul,
            (_, Some(Op::Div)) => Code::Div,
            (_, Some(Op::Mod)) => Code::Mod,
            _ => return None,
        };
        let args: Vec<usize> = term.args().iter().map(|arg| self.register(arg)).collect::<Option<_>>()?;
        match (instruction, &args[..]) {
            (Code::Not, [a]) => Some(self.emit(instruction, [*a; 3])),
            (Code::Ite, [a, b, c]) => Some(self.emit(instruction, [*a, *b, *c])),
            _ => args.into_iter().reduce(|a, b| self.emit(instruction, [a, b, b])),
        }
    }

    /// The normal form writes `a - b` as `a + -1 * b`; this makes it one instruction again.
    fn sum(&mut self, term: &Term) -> Option<usize> {
        let minus_one = Term::int(-1);
        let (negated, added): (Vec<&Term>, Vec<&Term>) =
            term.args().iter().partition(|arg| arg.is(&Op::Mul) && arg.args()[0] == minus_one);
        let mut total = self.register(added.first().copied().unwrap_or(&Term::int(0)))?;
        let steps = added
            .iter()
            .skip(1)
            .map(|arg| (Code::Add, *arg))
            .chain(negated.iter().map(|arg| (Code::Sub, &arg.args()[1])));
        for (instruction, arg) in steps {
            let operand = self.register(arg)?;
            total = self.emit(instruction, [total, operand, operand]);
        }
        Some(total)
    }
}
