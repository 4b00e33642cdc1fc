"""What a search returns. It holds only text and numbers, so it can be pickled."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

from . import _native, _source
from ._sexp import quoted, read, read_all, tokens, unquoted, write
from ._values import from_text, to_text


@dataclass(frozen=True)
class Definition:
    """A synthesized function or invariant. Call it on Python values; `str` gives its `define-fun`.

    Int and bit-vectors are `int`, Real is `Fraction`, String is `str`, an array is a `conclia.Array`, and
    a value of a datatype is a tuple such as `("cons", 1, ("nil",))`.
    """

    name: str
    #: The name and the SMT-LIB sort of each parameter.
    parameters: tuple[tuple[str, str], ...]
    sort: str
    #: An SMT-LIB term.
    body: str
    _text: str = field(repr=False)
    _problem: str = field(repr=False)

    def __str__(self) -> str:
        return self._text

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in self.__dict__.items() if key != "_compiled"}

    @cached_property
    def _compiled(self) -> tuple[_native.Problem, _native.Callable]:
        problem = _native.Problem(self._problem)
        return problem, problem.callable(self._text)

    def __call__(self, *arguments: Any) -> Any:
        """Its value. Raises `ArithmeticError` where it has none to compute, as at a division by zero."""
        if len(arguments) != len(self.parameters):
            raise TypeError(f"{self.name} takes {len(self.parameters)} arguments, not {len(arguments)}")
        problem, function = self._compiled
        pairs = zip(arguments, self.parameters, strict=True)
        value = function.call([to_text(value, read(sort), problem.field_sorts) for value, (_, sort) in pairs])
        if value is None:
            raise ArithmeticError(f"{self.name} is unspecified here, or has a quantifier: use `to_z3`")
        return from_text(read(value))

    def to_python(self) -> str:
        """Python source for it. Raises `ValueError` for arrays, datatypes, macros and quantifiers."""
        return _source.python(
            self.name, [(name, read(sort)) for name, sort in self.parameters], read(self.body)
        )

    def to_z3(self, *arguments: Any, ctx: Any = None) -> Any:
        """Its body as a z3py expression: on `arguments`, or else on constants named as its parameters."""
        import z3

        if arguments and len(arguments) != len(self.parameters):
            raise TypeError(f"{self.name} takes {len(self.parameters)} arguments, not {len(arguments)}")
        ctx = ctx or next((argument.ctx for argument in arguments if z3.is_expr(argument)), None)
        constants = [f"(declare-const {quoted(name)} {sort})" for name, sort in self.parameters]
        terms = [*(quoted(name) for name, _ in self.parameters), self.body]
        script = [*self._declarations(), *constants, *(f"(assert (= {term} {term}))" for term in terms)]
        *parameters, body = (formula.arg(0) for formula in z3.parse_smt2_string("\n".join(script), ctx=ctx))
        pairs = [(own, own.sort().cast(given)) for own, given in zip(parameters, arguments, strict=False)]
        return z3.substitute(body, *pairs)

    def _declarations(self) -> list[str]:
        """The problem's sorts, and the macros that the body needs."""
        used, needed = {unquoted(token) for token in tokens(read(self.body))}, []
        used -= {name for name, _ in self.parameters}
        for command in reversed(read_all(self._problem)):
            is_sort = command[0] in ("declare-datatype", "declare-datatypes", "define-sort")
            if is_sort or (command[0] == "define-fun" and unquoted(command[1]) in used):
                needed.append(write(command))
                used |= {unquoted(token) for token in tokens(command[-1])}
        return needed[::-1]


@dataclass(frozen=True)
class Witness:
    """Why there is no solution. `str` gives it in words; `kind` and `rows` are as in the command's JSON."""

    kind: Literal["points", "grammar", "trace"]
    text: str
    rows: list[dict[str, Any]]

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class Answer:
    """The result of `solve`. `str` gives what the command would print, with the model of Horn clauses."""

    status: Literal["solved", "infeasible", "fail"]
    #: Each function by its name; empty unless solved.
    solution: dict[str, Definition]
    witness: Witness | None
    #: Why it failed.
    reason: str | None
    engine: str | None
    seconds: float
    #: The nodes of the solution.
    size: int | None
    text: str

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class Verdict:
    """The result of `check`. It is true only if the answer is correct."""

    status: str
    """`"correct"`, `"wrong"` or `"undecided"`."""
    reason: str | None

    def __bool__(self) -> bool:
        return self.status == "correct"


def answer_from(data: dict[str, Any], problem: str) -> Answer:
    def definition(one: dict[str, Any]) -> Definition:
        parameters = tuple((unquoted(own["name"]), own["sort"]) for own in one["parameters"])
        return Definition(
            unquoted(one["name"]), parameters, one["sort"], one["body"], one["definition"], problem
        )

    solution = {one.name: one for one in map(definition, data.get("solution", []))}
    witness = Witness(**data["witness"]) if "witness" in data else None
    others = (data.get(key) for key in ("reason", "engine", "seconds", "size", "text"))
    return Answer(data["status"], solution, witness, *others)  # type: ignore[arg-type]
