"""From input-output examples to a function."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ._answer import Definition
from ._errors import NotFoundError
from ._sexp import quoted, read
from ._solve import solve
from ._values import to_text


@dataclass(frozen=True)
class Function:
    """A function that meets some examples. Call it; `str` gives its Python source."""

    definition: Definition

    def __call__(self, *arguments: Any) -> Any:
        return self.definition(*arguments)

    def __str__(self) -> str:
        return self.definition.to_python()


def _sort(column: Sequence[Any], bits: int | None) -> str:
    if any(isinstance(value, Fraction | float) for value in column):
        return "Real"
    for kind, sort in ((bool, "Bool"), (str, "String"), (int, f"(_ BitVec {bits})" if bits else "Int")):
        if isinstance(column[0], kind):
            return sort
    raise TypeError(f"{column[0]!r} is not a bool, int, Fraction, float or str")


def from_examples(
    examples: Mapping[Any, Any] | Iterable[tuple[Any, Any]],
    *,
    name: str = "f",
    parameters: Sequence[str] | None = None,
    bits: int | None = None,
    timeout: float | None = 10,
) -> Function:
    """Finds a small function with the given outputs. Several inputs are given as a tuple.

    Sorts follow from the values; with `bits`, integers are bit-vectors of that width. Raises
    `NotFoundError` if the examples contradict each other, or `timeout` seconds run out.
    """
    pairs = examples.items() if isinstance(examples, Mapping) else examples
    rows = [(*(given if isinstance(given, tuple) else (given,)), result) for given, result in pairs]
    if len({len(row) for row in rows}) != 1:
        raise ValueError("there must be some examples, all with the same number of inputs")
    *inputs, output = sorts = [_sort(column, bits) for column in zip(*rows, strict=True)]
    names = parameters or (
        "xyz"[: len(inputs)] if len(inputs) <= 3 else [f"x{i}" for i in range(len(inputs))]
    )
    if len(names) != len(inputs):
        raise ValueError(f"there are {len(names)} parameters, but each example has {len(inputs)} inputs")
    signature = " ".join(f"({quoted(own)} {sort})" for own, sort in zip(names, inputs, strict=True))
    # Example number n is on line n + 1, which is how a witness names it.
    lines = [f"(synth-fun {quoted(name)} ({signature}) {output})"]
    for row in rows:
        *given, result = (
            to_text(value, read(sort), lambda *_: None) for value, sort in zip(row, sorts, strict=True)
        )
        call = f"({quoted(name)} {' '.join(given)})" if given else quoted(name)
        lines.append(f"(constraint (= {call} {result}))")
    answer = solve("\n".join([*lines, "(check-synth)"]), timeout=timeout)
    if answer.witness:
        clashing = [rows[row["line"] - 2] for row in answer.witness.rows]
        raise NotFoundError(f"these examples contradict each other: {clashing}")
    if answer.status != "solved":
        raise NotFoundError(answer.reason)
    return Function(answer.solution[name])
