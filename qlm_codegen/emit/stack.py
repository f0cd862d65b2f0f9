"""Bounds the solver's stack, and picks the widest lanes that keep it modest."""

from typing import NamedTuple

# Threads may have as little as half a megabyte.
_MOST_BYTES = 400_000
_STORE_LANES = 1536  # batch.c keeps this many for the series in its lanes


class Shape(NamedTuple):
    parameters: int
    columns: int
    outputs: int
    real_bytes: int
    # Lane variables in the largest kernel, and in the search's guesses.
    temporaries: int
    guess_temporaries: int


def bounds(shape: Shape) -> dict[str, dict[str, int]]:
    """The figures that the header states for each kind of target."""
    result = {}
    for target, lane_bytes in (("x86", widest_lanes(shape)), ("neon", min(16, widest_lanes(shape)))):
        fit = _vector_bytes(shape, lane_bytes)
        result[target] = {"fit": fit, "search": fit + _search_bytes(shape, lane_bytes)}
    result["scalar"] = {
        # The spare reals and words cover the deepest path of GCC's call graph for a Cortex-M4, which is a batch's.
        "reals": (_lanes(shape, block=48) + 16) * shape.real_bytes,
        "words": 240 + 4 * shape.columns + 2 * shape.parameters,
        "search": _search_bytes(shape, shape.real_bytes),
    }
    return result


def widest_lanes(shape: Shape) -> int:
    return next((size for size in (64, 32) if _vector_bytes(shape, size) <= _MOST_BYTES), 16)


def lanes_of_one_fit(shape: Shape) -> int:
    return _lanes(shape, block=256)


def _lanes(shape: Shape, block: int) -> int:
    n = shape.parameters
    rows = max(block, shape.outputs * (n + 2))
    return 6 * n * (n + 1) + 32 * n + rows + rows // (n + 2) + shape.columns + shape.temporaries + 50


def _search_bytes(shape: Shape, lane_bytes: int) -> int:
    """The sample and its residuals, the pool and the candidates, two results, and the draws."""
    n, width = shape.parameters, shape.columns + shape.outputs
    reals = 2 * (_STORE_LANES + width) + 48 * (n + 3) + 2 * n * n
    return reals * shape.real_bytes + (shape.guess_temporaries + 6 * shape.columns + 64) * lane_bytes + 2048


def _vector_bytes(shape: Shape, lane_bytes: int) -> int:
    """A batch's frame, and under it a single fit's: a doubtful fit is done again by itself."""
    lanes = 2 * lanes_of_one_fit(shape) + _STORE_LANES + shape.columns + shape.outputs + 200
    problems = lane_bytes // shape.real_bytes * (160 + 16 * shape.columns)
    return -(-(lanes * lane_bytes + problems + 2048) // 1024) * 1024
