"""The structs and constants that C and Python share. The C declarations and the NumPy types both come from here.

OPTIONS and RESULT are public in C, so a field may only be added at their end.
"""

import struct
from collections.abc import Callable, Sequence
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

# The most rival minima that a search names.
RIVALS = 3


class Task(IntEnum):
    FIT = 0
    SEARCH = 1
    MEASURE = 2
    EVALUATE = 3
    # The fit of shared parameters, and one of its visits to some of the series.
    SHARE = 4
    VISIT = 5
    # Sandwich errors for finished fits; chains on a posterior; and the true values of columns that have errors.
    SANDWICH = 6
    SAMPLE = 7
    ADJUST = 8


class Start(IntEnum):
    """What is known of a start: nothing; that it is an earlier answer; or also that the caller judges the ending."""

    COLD = 0
    WARM = 1
    INTERIM = 2


class Care(IntEnum):
    """A careful pass scales the slopes by the units that it is given, or by those that it finds to suit each part."""

    NONE = 0
    GIVEN_UNITS = 1
    OWN_UNITS = 2


class Field(NamedTuple):
    # A C type; "real"; "enum", whose type is named after the field; or another layout.
    kind: Any
    name: str
    # "" for one value, or a key of `extents`.
    extent: str = ""
    # For the C. A {name} in it is the model's.
    note: str = ""


Layout = Sequence[Field]

OPTIONS = (
    Field("enum", "method"),
    Field("enum", "loss"),
    Field("int", "max_iterations", note="accepted and rejected steps both count"),
    Field("int", "absolute_sigma", note="nonzero: do not scale the covariance by cost/dof"),
    Field("int", "omit_nan", note="nonzero: leave out points that hold NaN, instead of refusing the data"),
    Field("unsigned long", "seed", note="of the search"),
    Field("real", "tolerance", note="stop once the predicted relative fall of the cost is below this"),
    Field("real", "sse_tolerance", note="stop once the sum of squares is no more than this"),
    Field("real", "damping", note="the published loop's first damping"),
    Field("real", "increase", note="its factor after a rejected step"),
    Field("real", "decrease", note="and after an accepted one"),
    Field("real", "loss_scale", note="where a robust loss departs from least squares, in sigmas"),
    Field("real", "q", "each", "at least 0; 1 is the ordinary derivative"),
    Field("real", "lower", "each", "the start must lie within these"),
    Field("real", "upper", "each"),
    Field("unsigned char", "fixed", "each", "nonzero: keep the start value"),
    Field("int", "aim_q", note="nonzero: choose q afresh for each step. Needs the adaptive method, and q left at 1"),
    Field("real", "rtol", note="the relative accuracy of differential equations, integrals and roots"),
    Field("real", "atol", note="an error in one that is of no account"),
)
RESULT = (
    Field("real", "covariance", "square", "row by row"),
    Field("real", "sse", note="the weighted sum of squares"),
    Field("real", "cost", note="what was minimised: sse, the robust cost, or the Poisson deviance"),
    Field("size_t", "points", note="residuals that took part"),
    Field("size_t", "dof", note="points less the parameters that are not fixed"),
    Field("int", "iterations"),
    Field("enum", "status"),
    Field("unsigned char", "state", "each", "a {name}_state for each parameter"),
    Field("unsigned char", "fault", "each", "a {name}_fault for each: which ones a failure is due to"),
    Field("real", "error", "each", "standard errors, which stay in range where their squares do not"),
    Field("unsigned char", "caveats", note="after a search, the sum of each {name}_caveat that holds"),
)
RECORD = (Field("real", "values", "each"), Field(RESULT, "result"))
# A row of a trace, and another minimum. Pickles hold both as plain rows of reals.
ITERATE = (Field("real", "values", "each"), Field("real", "q", "each"), Field("real", "sse"), Field("real", "damping"))
RIVAL = (Field("real", "values", "each"), Field("real", "sse"))
# A pass that is asked of Python, and a part of the answer.
ASKED = (
    Field("double", "x", "each"),
    Field("double", "h", "each"),
    Field("double", "unit", "each"),
    Field("double", "least", note="the floor on a robust loss's curvature"),
    Field("int", "bent", note="whether h counts"),
    Field("int", "care"),
)
PART = (
    *(Field("double", name) for name in ("cost", "sse", "floored")),
    Field("double", "g", "each"),
    Field("double", "a", "triangle"),
    Field("double", "noise", note="this and the rest come from a careful pass only"),
    *(Field("double", name) for name in ("observation", "residual", "error")),
    Field("double", "l", "triangle"),
    *(Field("double", name, "each") for name in ("z", "whole", "unit")),
)
# A stretch of some chains.
CHAINS = (
    *(Field("size_t", name) for name in ("seed", "first_chain", "first_draw")),
    Field("size_t", "sweeps", note="from one draw to the next"),
    Field("real", "centre", "each"),
    Field("real", "shape", "square", "row by row"),
    Field("real", "cost", note="any that is near the least, to take the others from"),
    Field("real", "power", note="the density is 1/cost to this power; or at 0, exp(-cost/2)"),
)

_TYPES = {"enum": "i", "int": "i", "unsigned long": "L", "unsigned char": "B", "size_t": np.intp, "double": "d"}


def extents(n: int) -> dict[str, tuple[int, ...]]:
    return {"": (), "each": (n,), "square": (n, n), "triangle": (n * (n + 1) // 2,)}


def as_dtype(layout: Layout, real: Any, n: int) -> np.dtype:
    """Laid out as C does it. The fields of a nested layout stand beside the others."""
    kinds = [_TYPES.get(kind, real) if isinstance(kind, str) else as_dtype(kind, real, n) for kind, *_ in layout]
    shapes = extents(n)
    nested: Any = np.dtype([(each.name, kind, shapes[each.extent]) for each, kind in zip(layout, kinds)], align=True)
    flat = []
    for name, (kind, offset) in nested.fields.items():
        flat += [(inner, own, offset + at) for inner, (own, at) in (kind.fields or {name: (kind, 0)}).items()]
    names, formats, offsets = map(list, zip(*flat))
    description: Any = {"names": names, "formats": formats, "offsets": offsets, "itemsize": nested.itemsize}
    return np.dtype(description, align=True)


def reader(dtype: Any, names: str) -> Callable[[bytes], tuple[Any, ...]]:
    """Takes these fields, in the order of the layout, from bytes. NumPy would take longer than the fit does."""
    pattern, end = "", 0
    for kind, offset in (dtype.fields[name] for name in names.split()):
        pattern += f"{offset - end}x{kind.itemsize // kind.base.itemsize}{kind.base.char}"
        end = offset + kind.itemsize
    return struct.Struct(pattern).unpack_from
