"""A model's shape, and the stack that an extension module needs for it."""

from typing import NamedTuple

# Threads may have as little as half a megabyte.
_MOST_BYTES = 400_000
# Lanes in a block of rows, which should stay in the first cache, or on a small target's stack; and in a batch's store.
VECTOR_BLOCK, SCALAR_BLOCK, STORE = 256, 48, 1536
MODULE_BUFFERS = {"BLOCK_LANES": f"(QLM_LANES > 1 ? {VECTOR_BLOCK} : {SCALAR_BLOCK})", "STORE_LANES": STORE}


class Shape(NamedTuple):
    parameters: int
    columns: int
    outputs: int
    real_bytes: int
    # Lane variables in the largest kernel, and in the search's guesses.
    temporaries: int
    guess_temporaries: int


def widest_lanes(shape: Shape) -> int:
    """In bytes: the widest that keep a batch's stack modest."""
    lanes = 2 * lanes_of_one_fit(shape) + STORE + shape.columns + shape.outputs + 200
    lanes += (160 + 16 * shape.columns) // shape.real_bytes  # the problem in each lane
    return next((size for size in (64, 32) if lanes * size + 2048 <= _MOST_BYTES), 16)


def lanes_of_one_fit(shape: Shape) -> int:
    n = shape.parameters
    rows = max(VECTOR_BLOCK, shape.outputs * (n + 2))
    return 6 * n * (n + 1) + 32 * n + rows + rows // (n + 2) + shape.columns + shape.temporaries + 50
