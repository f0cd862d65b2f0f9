"""Expressions as written, in a list where each term refers to earlier ones.

Every pass over the list is a loop, so no formula meets the recursion limit.
"""

import math
from collections.abc import Collection, Iterable, Sequence
from typing import Any, NamedTuple

from ..constructs import CONSTRUCTS
from ..runtime.errors import ModelError
from . import limits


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
            function = CONSTRUCTS[op].real
            if function is None or CONSTRUCTS[op].gives == "condition":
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
    if op == "Mod" or not CONSTRUCTS[op].infix:
        return f"{op}({', '.join(shown)})"
    return CONSTRUCTS[op].infix[0].text.join(f"({text})" if text[0] == "-" else text for text in shown)


def kinds(terms: Sequence[Term], complex_symbols: Collection[str] = ()) -> list[str]:
    """Whether each term is "real", "complex" or a "condition"."""
    found: list[str] = []
    for op, args, value in terms:
        if op == "text":
            raise ModelError(f"a model cannot hold the text {value!r}; quote a name with backticks")
        is_complex = op == "symbol" and value in complex_symbols
        found.append("complex" if is_complex else CONSTRUCTS[op].check([found[arg] for arg in args]))
    return found


def symbols(terms: Sequence[Term], roots: Iterable[int]) -> tuple[str, ...]:
    """The names that the roots use, in order of appearance."""
    used = set(roots)
    for place in range(len(terms) - 1, -1, -1):
        if place in used:
            used.update(terms[place].args)
    return tuple(term.value for place, term in enumerate(terms) if term.op == "symbol" and place in used)
