"""What a line is, beside a table's typical row."""

from collections import Counter
from collections.abc import Iterable

from .cells import COMMENT, DATA, KEY, MISSING, TEXT, Line, count_data, credibility
from .options import WHITESPACE

# A line is a ROW like most, a FLAWED one (a word for a number, a cell too few), PROSE, or BLANK or a comment.
ROW, FLAWED, PROSE, BLANK = "rfpb"


def role_of(kinds: str, typical: str, delimiter: str | None) -> str:
    if kinds in ("", COMMENT):
        return BLANK
    pairs = [(found, wanted) for found, wanted in zip(kinds, typical) if wanted in DATA]
    good = sum(found == wanted for found, wanted in pairs)
    bad = sum(found not in (wanted, MISSING) for found, wanted in pairs)
    complete = len(pairs) == count_data(typical) and not count_data(kinds[len(typical) :])
    if delimiter == WHITESPACE and (not complete or len(kinds) < len(typical)):
        return FLAWED if count_data(kinds) >= min(count_data(typical), len(kinds) / 2 + 0.5) else PROSE
    is_in_margin = typical[0] == MISSING and kinds[0] == TEXT and bad >= good
    if bad and (is_in_margin or (KEY in kinds and KEY not in typical)):
        return PROSE
    if not good:
        return FLAWED if complete and not bad else PROSE
    return ROW if complete and not bad else FLAWED


def typical_row(lines: Iterable[Line]) -> Line | None:
    """The first of the kind of line that holds the most credible values."""
    counts: Counter[str] = Counter()
    firsts: dict[str, Line] = {}
    for line in lines:
        counts[line.kinds] += 1
        firsts.setdefault(line.kinds, line)
    weights = {kinds: count * count_data(kinds) * credibility(kinds) for kinds, count in counts.items()}
    return firsts[max(weights, key=weights.__getitem__)] if any(weights.values()) else None
