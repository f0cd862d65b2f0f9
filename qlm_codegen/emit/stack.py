"""A model's shape, and the stack that an extension module needs for it."""

from typing import NamedTuple

# Threads may have as little as half a megabyte.
_MOST_BYTES = 400_000
# Lanes in a block of rows, which should stay in the first cache, or on a small target's stack; and in a batch's store.
VECTOR_BLOCK, SCALAR_BLOCK, STORE = 256, 48, 1536
# The most parameters whose loops are unrolled, as in lanes/20_lane.c. A larger model's sums are made in tiles, and
# each must run over this many rows to repay its trip to memory.
_MOST_UNROLLED, _TILE_ROWS = 10, 48


class Shape(NamedTuple):
    parameters: int
    columns: int
    outputs: int
    real_bytes: int
    # Lane variables in the largest kernel, and in the search's guesses.
    temporaries: int
    guess_temporaries: int
    tables: int
    # The lanes that differential equations keep, and so many more for each vector in a run of rows.
    flight: tuple[int, int]


def vector_block(shape: Shape) -> int:
    return max(VECTOR_BLOCK, _TILE_ROWS * (shape.parameters + 2) * (shape.parameters > _MOST_UNROLLED))


def module_buffers(shape: Shape) -> dict[str, object]:
    return {"BLOCK_LANES": f"(QLM_LANES > 1 ? {vector_block(shape)} : {SCALAR_BLOCK})", "STORE_LANES": STORE}


def widest_lanes(shape: Shape) -> int:
    """In bytes: the widest that keep a batch's stack modest."""
    lanes = 2 * lanes_of_one_fit(shape) + STORE + shape.columns + shape.outputs + 200
    lanes += (160 + 16 * shape.columns + 48 * shape.tables) // shape.real_bytes  # the problem in each lane
    return next((size for size in (64, 32) if lanes * size + 2048 <= _MOST_BYTES), 16)


def lanes_of_one_fit(shape: Shape) -> int:
    n = shape.parameters
    rows = max(vector_block(shape), shape.outputs * (n + 2))
    return 6 * n * (n + 1) + 32 * n + rows + rows // (n + 2) + shape.columns + shape.temporaries + 50
