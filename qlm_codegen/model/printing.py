"""Writes terms as formula text, for models that were not given as text."""

import re
from collections.abc import Sequence

from ..constructs import CONSTRUCTS
from ..constructs.arithmetic import POWER, PRODUCT, SIGN
from ..constructs.binding import Binder
from ..constructs.choices import COMPARISON
from .terms import Term
from .tokens import backquoted

_ATOM = POWER + 1
_LEAVES = {"infinity": "inf", "true": "True", "undefined": "Piecewise((0, not(True)))"}
# A shared subexpression is printed at each use, so a short list of terms can stand for endless text.
_LONGEST = 4000


class Printer:
    """Follows a growing list of terms."""

    def __init__(self, terms: Sequence[Term]) -> None:
        self._terms = terms
        self._printed: list[tuple[str, int]] = []

    def text(self, place: int) -> str:
        for term in self._terms[len(self._printed) : place + 1]:
            text, level = self._print(term)
            self._printed.append((text, level) if len(text) <= _LONGEST else ("(...)", _ATOM))
        return self._print(self._terms[place])[0]

    def _operand(self, place: int, level: int) -> str:
        text, own = self._printed[place]
        return text if own >= level else f"({text})"

    def _print(self, term: Term) -> tuple[str, int]:
        op, args, value = term
        if op in ("bound", "argument"):
            return f"_u{value}", _ATOM
        if op in ("symbol", "table", "state"):
            plain = re.fullmatch(r"[^\W\d]\w*", value) and value not in ("pi", "True", "and", "or", "not")
            name = value if plain else backquoted(value)
            return name + "".join(f"({self._printed[arg][0]})" for arg in args), _ATOM
        if op == "number":
            return repr(value), SIGN if value < 0 else _ATOM
        if not args:
            return _LEAVES.get(op, op), _ATOM
        if op == "neg":
            return f"-{self._operand(args[0], SIGN)}", SIGN
        if CONSTRUCTS[op].infix and op != "Mod":
            # Logic is written in words.
            text, level = next((sign for sign in CONSTRUCTS[op].infix if sign.text == op), CONSTRUCTS[op].infix[0])
            left, gap = self._operand(args[0], level + (level in (POWER, COMPARISON))), " " * (level < PRODUCT)
            return f"{left}{gap}{text}{gap}{self._operand(args[1], level + 1)}", level
        shown = [self._printed[arg][0] for arg in args]
        if op == "list":
            return f"[{', '.join(shown)}]", _ATOM
        if isinstance(CONSTRUCTS[op], Binder):
            shown.insert(1, f"_u{value}")
        if op == "where" and self._terms[args[2]].op == "undefined":
            return f"Piecewise(({shown[1]}, {shown[0]}))", _ATOM
        return f"{'Not' if op == 'not' else op}({', '.join(shown)})", _ATOM
