"""Expressions as written, in a list where each term refers to earlier ones.

Every pass over the list is a loop, so no formula meets the recursion limit.
"""

import math
import operator
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import Any, NamedTuple

from ..runtime.errors import ModelError
from . import limits
from .functions import FUNCTIONS

ARITHMETIC: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "neg": operator.neg,
    "pow": math.pow,
}
COMPARISONS: dict[str, Callable[..., Any]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}
LOGIC = ("and", "or", "not")
LEAVES = {
    "symbol": "real",
    "number": "real",
    "pi": "real",
    "undefined": "real",
    "1j": "complex",
    "true": "condition",
    "text": "text",
}
ARITIES = (
    dict.fromkeys([*ARITHMETIC, *COMPARISONS, *LOGIC], 2)
    | {"neg": 1, "not": 1, "where": 3}
    | {name: function.arity for name, function in FUNCTIONS.items()}
)


class Term(NamedTuple):
    op: str
    args: tuple[int, ...] = ()
    # The name of a symbol, the value of a number, or quoted text.
    value: Any = None


class Terms:
    """A list of terms in the making, which holds each only once."""

    def __init__(self) -> None:
        self.items: list[Term] = []
        self._places: dict[Term, int] = {}
        self._constants: dict[int, float] = {}

    def add(self, op: str, *args: int, value: Any = None) -> int:
        term = Term(op, args, value)
        place = self._places.get(term)
        if place is None:
            place = self._places[term] = len(self.items)
            limits.check(place, limits.OPERATIONS, "distinct numbers, names and operations")
            self.items.append(term)
            self._check_constant(place, term)
        return place

    def number(self, value: float) -> int:
        if not abs(value) <= 1.7976931348623157e308:
            raise ModelError("a number in the formula is too large for float64, whose limit is 1.8e308")
        whole = abs(value) <= 2**53 and value == int(value)
        return self.add("number", value=int(value) if whole else float(value))

    def symbol(self, name: str) -> int:
        limits.check(len(name), limits.NAME_LENGTH, "characters in a name")
        if not name:
            raise ModelError("a name in the formula is empty")
        return self.add("symbol", value=name)

    def _check_constant(self, place: int, term: Term) -> None:
        """Work out constants in floating point, where 9**9**9 fails at once."""
        op, args, constants = term.op, term.args, self._constants
        if op in ("number", "pi"):
            constants[place] = math.pi if op == "pi" else float(term.value)
        elif op == "/" and constants.get(args[1]) == 0:
            raise ModelError("the formula divides by zero")
        elif args and args[0] in constants and args[-1] in constants:
            function = FUNCTIONS[op].real if op in FUNCTIONS else ARITHMETIC.get(op)
            if function is None:
                return
            values = [constants[arg] for arg in args]
            try:
                constants[place] = float(function(*values))
                if math.isinf(constants[place]):
                    raise OverflowError
            except OverflowError:
                raise ModelError(f"the constant {_show(op, values)} is too large for float64") from None
            except (ValueError, ZeroDivisionError):
                raise ModelError(f"the constant {_show(op, values)} is not a finite real number") from None


def _show(op: str, values: list[float]) -> str:
    shown = [f"{value:.10g}" for value in values]
    if op in FUNCTIONS:
        return f"{op}({', '.join(shown)})"
    return ("**" if op == "pow" else op).join(f"({text})" if text[0] == "-" else text for text in shown)


def kinds(terms: Sequence[Term], complex_symbols: Collection[str] = ()) -> list[str]:
    """Whether each term is "real", "complex" or a "condition". A condition counts as 0 or 1 in arithmetic."""
    found: list[str] = []
    for op, args, value in terms:
        given = [found[arg] for arg in args]
        if op == "text":
            raise ModelError(f"a model cannot hold the text {value!r}; quote a name with backticks")
        if not args:
            kind = "complex" if op == "symbol" and value in complex_symbols else LEAVES[op]
        elif op in LOGIC:
            if set(given) != {"condition"}:
                raise ModelError(f"'{op}' takes conditions, such as x > 0, not numbers")
            kind = "condition"
        elif op == "where" and given[0] != "condition":
            raise ModelError("Piecewise and where need a condition, such as x > 0, not a number")
        elif "complex" not in given:
            kind = "condition" if op in COMPARISONS else "complex" if op == "faddeeva" else "real"
        elif op in COMPARISONS:
            raise ModelError(f"'{op}' cannot compare complex values; use Abs, re or im")
        else:
            kind = FUNCTIONS[op].of_complex or "" if op in FUNCTIONS else "complex"
            if not kind:
                raise ModelError(f"the function {op} is not supported for complex arguments")
        found.append(kind)
    return found


def symbols(terms: Sequence[Term], roots: Iterable[int]) -> tuple[str, ...]:
    """The names that the roots use, in order of appearance."""
    used = set(roots)
    for place in range(len(terms) - 1, -1, -1):
        if place in used:
            used.update(terms[place].args)
    return tuple(term.value for place, term in enumerate(terms) if term.op == "symbol" and place in used)
