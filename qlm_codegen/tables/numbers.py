"""Numbers as people and programs write them."""

import re
from collections import Counter
from collections.abc import Iterable

import numpy as np

_SPELLINGS = str.maketrans(
    {"−": "-", "–": "-", "－": "-", "＋": "+", "．": ".", "D": "e", "d": "e", "\xa0": " ", "\u202f": " "}
    | {"\u2009": " ", "'": " ", "’": " "}
)
_ONE_DIGIT = str.maketrans("12345678", "9" * 8)


def _grammar(decimal: str, group: str) -> re.Pattern[str]:
    whole = rf"(?:\d+|(?!0)\d{{1,3}}(?:{group}\d{{3}})+(?![eE])|(?!0)\d{{1,3}}(?: \d{{3}})+)"
    # A final comma is a separator that was not recognised, whereas "12." is Fortran's way with whole numbers.
    fraction = r"\.\d*" if decimal == r"\." else r",\d+"
    return re.compile(rf"[+-]?(?:(?:{whole}(?:{fraction})?|{decimal}\d+)(?:[eE][+-]?\d+)?(?: ?%)?|(?i:inf|infinity))")


_GRAMMARS = {".": _grammar(r"\.", ","), ",": _grammar(",", r"\.")}
# Fortran drops the letter to make room for an exponent of three digits.
_BARE_EXPONENT = re.compile(r"([+-]?\d?\.\d+)([+-]\d{3})")
_REAL = r"(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?"
_COMPLEX = re.compile(rf"\(?([+-]?{_REAL}) ?([+-]) ?({_REAL})[ij]\)?")


def looks_like_number(cell: str) -> bool:
    return bool(_marks(cell)) or parse_complex(cell) is not None


def parse(cell: str, decimal: str) -> float | None:
    """The value of `cell` given the decimal mark, or None if it is no such number."""
    cell = _respelled(cell)
    if not _GRAMMARS[decimal].fullmatch(cell):
        return None
    cell = cell.replace("," if decimal == "." else ".", "").replace(",", ".")
    try:
        return float(cell.replace(" ", "").removesuffix("%"))
    except ValueError:  # the pattern's case folding admits a few letters that float does not
        return None


def parse_complex(cell: str) -> complex | None:
    match = _COMPLEX.fullmatch(cell)
    return complex(float(match[1]), float(match[2] + match[3])) if match else None


def parse_plain(cells: list[str], decimal: str) -> np.ndarray | None:
    """All of the cells at once, if none has more to it than digits, sign, decimal mark and exponent."""
    joined = "\n".join(cells)
    if re.search(rf"[^0-9eEdD+\-\n{decimal}]", joined):
        return None
    plain = joined.replace(",", ".").replace("D", "e").replace("d", "e").split("\n")
    try:
        return np.fromiter(map(float, plain), float, len(plain)) if len(plain) == len(cells) else None
    except ValueError:
        return None


def evidence(cells: Iterable[str]) -> Counter[str]:
    """Counts cells that show the decimal mark ("." or ","), leave it open ("?." or "?,") or are "whole"."""
    found: Counter[str] = Counter()
    for shape, count in Counter("\n".join(cells).translate(_ONE_DIGIT).split("\n")).items():
        if marks := _marks(shape):
            if len(marks) == 1:
                found[marks] += count
            elif "." in shape or "," in shape:
                found["?." if "." in shape else "?,"] += count
            else:
                found["whole"] += count
    return found


def is_ambiguous(cell: str) -> bool:
    return len(_marks(cell)) == 2 and ("." in cell or "," in cell)


def _respelled(cell: str) -> str:
    cell = cell.translate(_SPELLINGS)
    match = _BARE_EXPONENT.fullmatch(cell)
    return f"{match[1]}e{match[2]}" if match else cell


def _marks(cell: str) -> str:
    cell = _respelled(cell)
    return "".join(mark for mark, grammar in _GRAMMARS.items() if grammar.fullmatch(cell))
