"""Solving and checking."""

import json
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from . import _native
from ._answer import Answer, Verdict, answer_from


def _text(problem: str | Iterable[Any]) -> str:
    if isinstance(problem, str):
        return problem
    import z3

    formulas: list[Any] = list(problem)
    for number, formula in enumerate(formulas):
        if not z3.is_bool(formula):
            raise TypeError(f"item {number} is {formula!r}; a problem is a str, or a list of z3py formulas")
    # A solver prints its assertions with their declarations. It is never run.
    printer = z3.Solver(ctx=formulas[0].ctx if formulas else z3.Context())
    printer.add(formulas)
    return f"(set-logic HORN)\n{printer.sexpr()}\n(check-sat)\n"


def solve(
    problem: str | Iterable[Any], *, timeout: float | None = None, threads: int = 0, seed: int = 0
) -> Answer:
    """Solves SyGuS or SMT-LIB text, or Horn clauses given as z3py formulas.

    `timeout` is in seconds. `threads=0` uses every core; with 1 and the same `seed`, the answer is always
    the same. Other threads run meanwhile, and Ctrl-C stops it. Raises `InputError` for bad text.
    """
    text = _text(problem)
    data = json.loads(
        _native.Problem(text).solve(timeout, threads, seed), parse_int=lambda n: int(Decimal(n))
    )
    return answer_from(data, text)


def check(problem: str | Iterable[Any], answer: str | Answer, *, timeout: float | None = None) -> Verdict:
    """Judges an answer, which may be any solver's output. Raises `InputError` for bad text."""
    return Verdict(*_native.Problem(_text(problem)).check(str(answer), timeout))
