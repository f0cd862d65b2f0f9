"""Phrases that the reader's notes and errors share."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

_MOST_SPANS = 6
_MOST_NAMES = 20
_LONGEST_QUOTE = 50


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def quoted(text: str) -> str:
    return repr(text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "...")


def listed(names: Sequence[str], most: int = _MOST_NAMES) -> str:
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def spans(numbers: ArrayLike, noun: str = "line") -> str:
    """Rising numbers as "lines 3, 7-9"."""
    rising = np.asarray(numbers)
    breaks = np.flatnonzero(np.diff(rising) > 1)
    firsts, lasts = rising[np.r_[0, breaks + 1]], rising[np.r_[breaks, -1]]
    parts = [f"{a}" if a == b else f"{a}-{b}" for a, b in zip(firsts[:_MOST_SPANS], lasts)]
    more = ", ..." if len(firsts) > _MOST_SPANS else ""
    return f"{noun}{'' if len(rising) == 1 else 's'} {', '.join(parts)}{more}"


def closest(name: str, candidates: Sequence[str], cutoff: float) -> str | None:
    from difflib import get_close_matches

    folded = {candidate.casefold(): candidate for candidate in candidates}
    return next((folded[key] for key in get_close_matches(name.casefold(), folded, 1, cutoff)), None)
