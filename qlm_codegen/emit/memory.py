"""The memory that embedded C needs: its stack, and the state of a fit in slices.

The counts follow the solver's structs. The spare amounts come from the deepest paths of the call graphs that GCC and
Clang give, from -O0 to -O3; tests/test_embedded_memory.py checks eight builds. The C checks the size of the state.
"""

from collections.abc import Collection
from typing import NamedTuple

from . import stack
from .stack import Shape

# A model of up to this many parameters fits a 64 KB thread, of which the C library and the caller get 6 KB.
_SMALL_MODEL, _SMALL_STACK = 8, 58 * 1024
# Of a block of rows, and of a batch's store. The second is for where the first leaves no room.
_BLOCK_BYTES = (8192, 4096)
_WIDEST_WORD = 8
_SPARE_LANES = 60
# The frames of an integrator's calls, one within another.
_FLIGHT_WORDS = 60
# QLM_OWN_ROOM, in search/sample.h.
_SEARCH_ROOM = 512
# What the frames of an unoptimised build add.
UNOPTIMISED_WORDS = 110


class Size(NamedTuple):
    """In lanes, in reals, and in words, which are as large as a pointer."""

    lanes: int = 0
    reals: int = 0
    words: int = 0


class Memory(NamedTuple):
    # By the bytes of each vector that is allowed, and 0 for none: the lanes of a block of rows, and those of the stack.
    blocks: dict[int, int]
    lanes: dict[int, int]
    # The rest of the stack; what a search and shared parameters add to it; and the state of a fit in slices.
    stack: Size
    search: Size
    shared: Size
    solver: Size


def plan(shape: Shape, features: Collection[str]) -> Memory:
    n = shape.parameters
    rest = Size(reals=22 * n + 10, words=160 + 8 * shape.columns + 4 * n + 40 * ("batch" in features))
    # A table is four words in a problem, and the kernels have their own view of each.
    rest = rest._replace(words=rest.words + 24 * shape.tables + 2 * ("accuracy" in features))
    rest = rest._replace(words=rest.words + _FLIGHT_WORDS * any(shape.flight))
    search = _search(shape) if "search" in features else Size()

    def fits(block: int, size: int) -> bool:
        if n > _SMALL_MODEL:
            return size <= stack.widest_lanes(shape)
        lanes, reals = _stack_lanes(shape, features, block, size) + search.lanes, rest.reals + search.reals
        words = rest.words + search.words + UNOPTIMISED_WORDS
        return lanes * size + reals * shape.real_bytes + words * _WIDEST_WORD <= _SMALL_STACK

    blocks = {0: stack.SCALAR_BLOCK}
    for size in (16, 32, 64) if "vectors" in features else ():
        choices = [min(stack.VECTOR_BLOCK, block_bytes // size) for block_bytes in _BLOCK_BYTES]
        if stack.vector_block(shape) > stack.VECTOR_BLOCK:
            choices = [stack.vector_block(shape)]
        if block := next((block for block in choices if fits(block, size)), 0):
            blocks[size] = block
    lanes = {size: _stack_lanes(shape, features, block, size) for size, block in blocks.items()}
    solver = Size(_runner(n, features) + 5, 6 * n + 16, 64 + 4 * shape.tables + 2 * shape.columns + 7 * n)
    return Memory(blocks, lanes, rest, search, _shared(n), solver)


def _runner(n: int, features: Collection[str]) -> int:
    """qlm_runner, with each mask counted as a lane."""
    optional = (2 * n + 1 if "bounds" in features else n) + (2 * n + 1) * ("q" in features) + 2 * ("losses" in features)
    optional += 2 * ("accuracy" in features)
    return 5 * n * (n + 1) // 2 + 19 * n + 34 + optional


def _stack_lanes(shape: Shape, features: Collection[str], block: int, vector_bytes: int) -> int:
    """A runner and its errors, above the deeper of a pass and a turn of the loop."""
    n, triangle = shape.parameters, shape.parameters * (shape.parameters + 1) // 2
    vectors = max(1, block // (shape.outputs * (n + 2)))
    converted = vectors if "columns" in features else 1
    passing = vectors * shape.outputs * (n + 3) + converted * shape.columns
    passing += max(shape.temporaries * 5 // 4, triangle + 6 * n) + 2 * n
    lanes = _runner(n, features) + triangle + n + max(passing, 4 * triangle + 18 * n) + _SPARE_LANES
    lanes += shape.flight[0] + vectors * shape.flight[1]
    if vector_bytes and ("batch" in features or "search" in features):
        # The store, and a problem in each lane.
        lanes += block + shape.outputs + (24 + 3 * shape.columns + 8 * shape.tables) * _WIDEST_WORD // shape.real_bytes
    return lanes


def _shared(n: int) -> Size:
    """Beyond the stacks of two fits, one within the other: two tallies, a series' factor, and three results."""
    return Size(2 * n * (n + 1) + 10 * n + 20, 3 * n * n + 40 * n + 40, 200 + 10 * n)


def _search(shape: Shape) -> Size:
    """The sample and its room, the pools and the candidates, a result, and the clues. Draws are made between fits."""
    n, width = shape.parameters, shape.columns + shape.outputs
    rows = 1 + (stack.STORE - 1) // width
    sample = rows * width + max(rows * shape.outputs, _SEARCH_ROOM)
    draws = max(0, shape.guess_temporaries + 8 * shape.columns - _SPARE_LANES)
    return Size(draws, sample + 56 * (n + 1) + n * n + 80, 240 + 16 * shape.tables)
