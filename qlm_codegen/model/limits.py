"""How large a model may be. Each limit is checked before the work that it bounds."""

from ..runtime.errors import ModelError

PARAMETERS = 128
EXPRESSIONS = 2000
CHARACTERS = 1_000_000
OPERATIONS = 60_000
DEPTH = 500
NAME_LENGTH = 200
# Writing out definitions and functions leaves terms that are not kept, and copies some many times.
DRAFT_OPERATIONS = 2 * OPERATIONS
COPIES = 10 * OPERATIONS
LOOPS = 100
# The stiff integrator factors a full matrix, so a step takes as the cube of this.
STATES = 64
# Each is looked at whenever one of them ticks.
CLOCKS = 500
NESTED_LOOPS = 4
# A row takes about a second.
EVALUATIONS = 100_000_000
# float32 counts exactly up to here.
INDEX = 10_000_000


def check(amount: int, limit: int, what: str) -> None:
    if amount > limit:
        raise ModelError(f"the model is past the limit of {limit:,} {what}")
