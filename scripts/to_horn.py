"""Writes SyGuS invariant and Horn problems as SMT-LIB Horn clauses, for solvers such as Z3.

    python3 scripts/to_horn.py OUT_FOLDER FILE...
"""

from __future__ import annotations

import re
import sys
from pathlib import Path
from typing import Union

Sexp = Union[str, list["Sexp"]]


def parse(text: str) -> list[Sexp]:
    open_lists: list[list[Sexp]] = [[]]
    for token in re.findall(r"\|[^|]*\||;.*|[()]|[^\s();|]+", text):
        if token == "(":
            open_lists.append([])
        elif token == ")":
            open_lists[-2].append(open_lists.pop())
        elif not token.startswith(";"):
            open_lists[-1].append(token)
    return open_lists[0]


def show(sexp: Sexp) -> str:
    return sexp if isinstance(sexp, str) else "(" + " ".join(map(show, sexp)) + ")"


class Converter:
    """SMT-LIB has no universal variables outside a clause, so each macro takes those it needs as parameters."""

    def __init__(self) -> None:
        self.universals: dict[str, Sexp] = {}
        self.needs: dict[str, list[str]] = {}
        self.params: dict[str, list[Sexp]] = {}

    def term(self, term: Sexp, bound: frozenset[str], used: dict[str, None]) -> Sexp:
        if isinstance(term, str):
            if term in self.universals and term not in bound:
                used[term] = None
                return f"|var {term.strip('|')}|"
            return self.term([term], bound, used) if self.needs.get(term) and term not in bound else term
        head, *rest = term
        if head in ("let", "forall", "exists"):
            names: frozenset[str] = bound | {entry[0] for entry in rest[0]}
            entries = [[e[0], self.term(e[-1], bound, used)] for e in rest[0]] if head == "let" else rest[0]
            return [head, entries, self.term(rest[1], names, used)]
        extra: list[Sexp] = [self.term(name, frozenset(), used) for name in self.needs.get(head, [])]
        return [head, *(self.term(arg, bound, used) for arg in rest), *extra]

    def closed(self, params: list[Sexp], body: Sexp) -> tuple[list[Sexp], Sexp, list[str]]:
        """The parameters and the universal variables that the body uses, the body, and their names."""
        used: dict[str, None] = {}
        body = self.term(body, frozenset(param[0] for param in params), used)
        extra: list[Sexp] = [[self.term(name, frozenset(), {}), self.universals[name]] for name in used]
        return params + extra, body, list(used)

    def clause(self, params: list[Sexp], body: Sexp) -> Sexp:
        if isinstance(body, list) and body[0] == "forall":
            return self.clause(params + body[1], body[2])
        params, body, _ = self.closed(params, body)
        return ["assert", ["forall", params, body] if params else body]

    def commands(self, command: list[Sexp]) -> list[Sexp]:
        head, *rest = command
        if head in ("synth-fun", "synth-inv"):
            self.params[rest[0]] = rest[1]
            return [["declare-fun", rest[0], [sort for _, sort in rest[1]], "Bool"]]
        if head == "define-fun":
            params, body, self.needs[rest[0]] = self.closed(rest[1], rest[3])
            return [[head, rest[0], params, rest[2], body]]
        if head == "inv-constraint":
            inv, pre, trans, post = rest
            now, new = ([[f"|{when} {i}|", p[1]] for i, p in enumerate(self.params[inv])] for when in ("now", "new"))
            x, y = [name for name, _ in now], [name for name, _ in new]
            return [
                self.clause(now, ["=>", [pre, *x], [inv, *x]]),
                self.clause(now + new, ["=>", ["and", [inv, *x], [trans, *x, *y]], [inv, *y]]),
                self.clause(now, ["=>", ["and", [inv, *x], ["not", [post, *x]]], "false"]),
            ]
        if head == "constraint":
            return [self.clause([], rest[0])]
        if head == "chc-constraint":
            return [self.clause(rest[0], ["=>", rest[1], rest[2]])]
        if head == "declare-var":
            self.universals[rest[0]] = rest[1]
        elif head not in ("set-logic", "set-info", "set-option", "declare-primed-var", "check-synth"):
            sys.exit(f"`{head}` cannot be converted")
        return []


def main(folder: Path, files: list[Path]) -> None:
    sys.setrecursionlimit(100_000)
    folder.mkdir(parents=True, exist_ok=True)
    for file in files:
        converter = Converter()
        lines: list[str] = [show(out) for command in parse(file.read_text()) for out in converter.commands(command)]
        (folder / f"{file.stem}.smt2").write_text("\n".join(["(set-logic HORN)", *lines, "(check-sat)\n"]))


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), [Path(name) for name in sys.argv[2:]])
