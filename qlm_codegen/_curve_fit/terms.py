"""From the steps of a tape to the terms of a formula."""

import math
from collections.abc import Mapping

from ..constructs.shorthands import SHORTHANDS
from ..model.parser import call
from ..model.terms import Terms
from ..runtime.errors import ModelError
from .tracing import Tape


def to_terms(tape: Tape, root: int, columns: Mapping[int, str], terms: Terms | None = None) -> tuple[Terms, int]:
    terms = terms or Terms()
    places: dict[int, int] = {}
    for i in tape.under(root):
        op, *args = tape.steps[i]
        if op == "symbol" or (op in ("value", "table") and args[0] in columns):
            places[i] = terms.symbol(args[0] if op == "symbol" else columns[args[0]])
        elif op in ("value", "number"):
            value = tape.values[args[0]] if op == "value" else args[0]
            if not math.isfinite(value):
                raise ModelError(f"the function holds {value}, which is not a finite number")
            places[i] = terms.add("pi") if value == math.pi else terms.number(value)
        else:
            operands = [places[arg] for arg in args]
            places[i] = call(terms, op, operands) if op in SHORTHANDS else terms.add(op, *operands)
    return terms, places[root]
