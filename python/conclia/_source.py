"""Definitions as Python source. Users' text appears only as `repr` of a string, or as a safe name."""

import builtins
import keyword
import re
from dataclasses import dataclass
from fractions import Fraction

from ._sexp import Sexp, unquoted, write
from ._values import literal, width_of

# Python's precedence, loosest first.
IF, OR, AND, NOT, COMPARISON, BIT_OR, BIT_XOR, BIT_AND, SHIFT, SUM, PRODUCT, SIGN, ATOM = range(13)

_INFIX = {
    "or": ("or", OR), "and": ("and", AND), "+": ("+", SUM), "-": ("-", SUM), "*": ("*", PRODUCT),
    "str.++": ("+", SUM), "bvand": ("&", BIT_AND), "bvor": ("|", BIT_OR), "bvxor": ("^", BIT_XOR),
    "bvlshr": (">>", SHIFT),
}  # fmt: skip
_WRAPPING = {"bvadd": "+", "bvsub": "-", "bvmul": "*"}
_COMPARISONS = {
    "=": "==", "<": "<", "<=": "<=", ">": ">", ">=": ">=", "str.<": "<", "str.<=": "<=",
    "bvult": "<", "bvule": "<=", "bvugt": ">", "bvuge": ">=",
}  # fmt: skip
_SIGNED = {"bvslt": "<", "bvsle": "<=", "bvsgt": ">", "bvsge": ">="}

#: Each argument is written as an atom where the template has `{0}`, and bare where it has `{a}`.
_TEMPLATES = {
    "abs": ("abs({a})", ATOM), "to_real": ("{0}", ATOM), "to_int": ("int({0} // 1)", ATOM),
    "is_int": ("{0} % 1 == 0", COMPARISON), "/": ("Fraction({a}, {b})", ATOM),
    "div": ("div({a}, {b})", ATOM), "mod": ("{0} % abs({b})", PRODUCT),
    "=>": ("not {0} or {1}", OR), "xor": ("{0} != {1}", COMPARISON), "distinct": ("{0} != {1}", COMPARISON),
    "str.len": ("len({a})", ATOM), "str.at": ("substr({a}, {b}, 1)", ATOM),
    "str.substr": ("substr({a}, {b}, {c})", ATOM), "str.indexof": ("index_of({a}, {b}, {c})", ATOM),
    "str.replace": ("{0}.replace({b}, {c}, 1)", ATOM), "str.contains": ("{1} in {0}", COMPARISON),
    "str.prefixof": ("{1}.startswith({a})", ATOM), "str.suffixof": ("{1}.endswith({a})", ATOM),
    "str.to_int": ("to_int({a})", ATOM), "str.from_int": ("from_int({a})", ATOM),
    "bvnot": ("{0} ^ {mask}", BIT_XOR), "bvneg": ("-{0} & {mask}", BIT_AND),
    "bvshl": ("{0} << min({b}, {width}) & {mask}", BIT_AND),
    "bvashr": ("signed({a}, {width}) >> {1} & {mask}", BIT_AND),
    "bvudiv": ("{0} // {1} if {1} else {mask}", IF), "bvurem": ("{0} % {1} if {1} else {0}", IF),
}  # fmt: skip

_HELPERS = {
    "Fraction": "from fractions import Fraction",
    "div": "def div(a, b):\n    return (a - a % abs(b)) // b",
    "substr": "def substr(s, at, count):\n    return s[at : at + max(count, 0)] if at >= 0 else ''",
    "index_of": "def index_of(s, part, start):\n    return s.find(part, start) if start >= 0 else -1",
    "to_int": "def to_int(s):\n    return int(s) if s.isascii() and s.isdigit() else -1",
    "from_int": "def from_int(n):\n    return str(n) if n >= 0 else ''",
    "signed": "def signed(bits, width):\n    return bits - (bits >> width - 1 << width)",
}


@dataclass(frozen=True)
class _Code:
    text: str
    level: int = ATOM
    width: int | None = None

    def at(self, level: int) -> str:
        return self.text if self.level >= level else f"({self.text})"


class _Writer:
    def __init__(self) -> None:
        self.taken = {*_HELPERS, *dir(builtins)}
        self.helpers: set[str] = set()

    def name(self, wanted: str) -> str:
        name = re.sub(r"^(?=\d)|^$|\W", "_", wanted, flags=re.ASCII)
        while keyword.iskeyword(name) or name in self.taken:
            name += "_"
        self.taken.add(name)
        return name

    def term(self, term: Sexp, scope: dict[str, _Code]) -> _Code:
        match term:
            case str(token):
                return scope[unquoted(token)] if unquoted(token) in scope else self.constant(token)
            case ["let", list(bindings), body]:
                # Inline, since a shared term may be undefined on a branch that does not use it.
                return self.term(body, scope | {unquoted(b[0]): self.term(b[1], scope) for b in bindings})
            case [str(operator), *arguments]:
                return self.application(operator, [self.term(argument, scope) for argument in arguments])
        raise ValueError(f"`{write(term[0])}` has no Python form")

    def constant(self, token: str) -> _Code:
        value = literal(token)
        if value is None:
            raise ValueError(f"`{token}` has no Python form")
        if token.startswith("#"):
            return _Code(f"0{token[1:]}", width=(len(token) - 2) * (4 if token[1] == "x" else 1))
        if isinstance(value, Fraction) and value.denominator > 1:
            self.helpers.add("Fraction")
            return _Code(repr(value))
        return _Code(repr(value) if isinstance(value, str | bool) else token.partition(".")[0])

    def application(self, operator: str, args: list[_Code]) -> _Code:
        width = args[-1].width
        mask = hex((1 << (width or 0)) - 1)

        def joined(sign: str, level: int) -> str:
            return f" {sign} ".join([args[0].at(level), *(arg.at(level + 1) for arg in args[1:])])

        if operator == "ite":
            return _Code(f"{args[1].at(OR)} if {args[0].at(OR)} else {args[2].text}", IF, width)
        if operator == "not":
            return _Code(f"not {args[0].at(NOT)}", NOT)
        if operator == "-" and len(args) == 1:
            return _Code(f"-{args[0].at(SIGN)}", SIGN)
        if operator in ("div", "mod") and len(args) == 2 and args[1].text.isdigit():
            return _Code(joined("//" if operator == "div" else "%", PRODUCT), PRODUCT)
        if operator in _INFIX:
            return _Code(joined(*_INFIX[operator]), _INFIX[operator][1], width)
        if operator in _WRAPPING:
            return _Code(f"({joined(_WRAPPING[operator], PRODUCT)}) & {mask}", BIT_AND, width)
        if operator in _COMPARISONS:
            return _Code(f" {_COMPARISONS[operator]} ".join(arg.at(BIT_OR) for arg in args), COMPARISON)
        if operator in _SIGNED:
            self.helpers.add("signed")
            return _Code(
                f" {_SIGNED[operator]} ".join(f"signed({a.text}, {width})" for a in args), COMPARISON
            )
        template, level = _TEMPLATES.get(operator, ("", ATOM))
        if len(args) != len({"abc012".index(slot) % 3 for slot in re.findall(r"\{([abc012])\}", template)}):
            raise ValueError(f"`{operator}` on {len(args)} arguments has no Python form")
        self.helpers.update(helper for helper in _HELPERS if template.startswith(f"{helper}("))
        bare = dict(zip("abc", (arg.text for arg in args), strict=False))
        text = template.format(*(arg.at(ATOM) for arg in args), **bare, mask=mask, width=width)
        return _Code(text, level, width if operator.startswith("bv") else None)

    def statements(self, term: Sexp, scope: dict[str, _Code], indent: str) -> list[str]:
        lines = []
        while term[:1] == ["ite"]:
            lines.append(f"{indent}if {self.term(term[1], scope).text}:")
            lines += self.statements(term[2], scope, indent + "    ")
            term = term[3]
        return [*lines, f"{indent}return {self.term(term, scope).text}"]


def python(name: str, parameters: list[tuple[str, Sexp]], body: Sexp) -> str:
    writer = _Writer()
    function = writer.name(name)
    scope = {own: _Code(writer.name(own), width=width_of(sort)) for own, sort in parameters}
    heading = f"def {function}({', '.join(code.text for code in scope.values())}):"
    definition = "\n".join([heading, *writer.statements(body, scope, "    ")])
    return "\n\n\n".join(
        [*(text for helper, text in _HELPERS.items() if helper in writer.helpers), definition]
    )
