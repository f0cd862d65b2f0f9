"""How large a model may be. Each limit is checked before the work that it bounds."""

from ..runtime.errors import ModelError

PARAMETERS = 128
EXPRESSIONS = 2000
CHARACTERS = 1_000_000
OPERATIONS = 60_000
DEPTH = 500
NAME_LENGTH = 200


def check(amount: int, limit: int, what: str) -> None:
    if amount > limit:
        raise ModelError(f"the model is past the limit of {limit:,} {what}")
