"""What a cell's words say of it: that it is a unit, a quantity with its unit, the name of a column, or prose."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

_UNIT = (
    r"(?:[fpnuµμmcdkMG]?(?:s|m|g|A|V|W|J|N|K|L|l|M|F|H|T|S|C|Hz|Pa|eV|Ohm|ohm|Ω|mol|rad|bar|Torr|Bq|Gy|Da)"
    r"|(?i:[mnuµ]?sec(?:ond)?s?|min(?:ute)?s?|hours?|hrs?|days?|years?|volts?|amps?|counts?|cps|cts|deg(?:rees?)?"
    r"|deg ?[CF]|a\.? ?u\.?|arb\.?(?: ?units?|\.? ?u\.?)?|units?|ppm|ppb|rpm|dBm?|psi|atm|RFU|OD|mAU)"
    r"|[hd%1#-]|°[CF]?|Å)(?:\^?-?\d|[²³]|⁻¹)?"
)
_COMPOUND = rf"{_UNIT}(?:[/*· ]{_UNIT})*"
_UNITS = re.compile(rf"|\(.*\)|\[.*\]|{_COMPOUND}")
# As in "V vs. Ref." or "mg/furlong".
_BEGINS_AS_UNIT = re.compile(rf"{_UNIT}[ /*·(].*|.* units?")
# A unit that may stand after a number. With no space, a capital that could be a row of a plate will not do.
UNIT_AFTER = rf"(?![\d#-]){_COMPOUND}"
_DIGITS = r"[+\-−]?[.,]?\d[\d.,'\xa0\u202f]*?(?:[eE][+-]?\d+)?"
KNOWN_QUANTITY = re.compile(rf"({_DIGITS})(?:\s|(?![A-H]$))({UNIT_AFTER})")
_ANY_QUANTITY = re.compile(rf"({_DIGITS})\s([^\W\d]\S*)")
_UNIT_IN_NAME = re.compile(r"(?<=[^\s(\[]) ?(?:\([^()]*\)|\[[^\[\]]*\]|/ ?\S+)$")
_LOOSE_UNIT_IN_NAME = re.compile(rf"(?<=\S)(?: ?\(.*\)|, ?{UNIT_AFTER}| ?°[CF]?|[.:]+)$")
# Words, or their beginnings, that columns are often called by.
_MEASURE = re.compile(
    r"(?i)\b(?:time|zeit|temp|date|stamp|signal|intens|count|chan|energy|wave|freq|volt|current|potential|press|force"
    r"|load|strain|stress|dist|pos|angle|theta|phase|ampl|abs|trans|conc|dose|resp|rate|mass|weight|height|depth"
    r"|length|value|err|sigma|flux|field|power|speed|veloc|delay|level|real|imag|index|step|gain|mag)"
)
_SYMBOL = re.compile(r"[^\W\d_]{1,2}|[^\W\d].*[\d_].*|.*[a-z][A-Z].*")
_JOINING = re.compile(r"(?i)the|of|against|vs\.?|versus|with|for|from|by|and|at|is|are|was|in|on|to|[=:-]")
_OF_A_TITLE = re.compile(
    r"(?i)\b(?:data|file|scan|spectr(?:um|a)|sample|test|run|experiment|measurements?|settings?|export|results?|curve"
    r"|table|begin|end|header|comments?|synthetic)\b"
)
_MOST_WORDS = 5
COUNT_WORDS = re.compile(r"(?i)points|pts|samples|number|length|rows|records|values|steps|\bn\b")
# Compatibility forms that mean something else than their plain ones, as 10² does.
_MEANINGFUL_FORMS = ("<super>", "<sub>", "<fraction>", "<circle>")


def is_units(cells: Sequence[str]) -> bool:
    return all(len(cell) < 40 and _UNITS.fullmatch(cell) for cell in cells)


def is_mostly_units(cells: Sequence[str]) -> bool:
    """Half of them or more, where a lone letter counts half, and none is the name of a measure."""
    if is_units(cells):
        return True
    filled = [cell for cell in cells if cell]
    units = [cell for cell in filled if is_units([cell]) or _BEGINS_AS_UNIT.fullmatch(cell[:40])]
    if any(_MEASURE.search(cell) for cell in set(filled).difference(units)):
        return False
    # Of two cells, "counts" or "volts" is as likely a name.
    sure = [cell for cell in units if len(filled) > 2 or not _MEASURE.search(cell)]
    return sum(0.5 if len(cell) == 1 else 1 for cell in sure) >= len(filled) / 2


def is_measure(cell: str) -> bool:
    return bool(_MEASURE.match(cell.strip()))


def share_of_names(cells: Sequence[str]) -> float:
    """Of the cells that are a measure, a symbol, or have a unit."""
    filled = [cell[:80] for cell in cells if cell]
    short = (cell for cell in filled if len(cell.split()) <= _MOST_WORDS)
    named = (_MEASURE.search(cell) or _SYMBOL.fullmatch(cell) or _UNIT_IN_NAME.search(cell) for cell in short)
    return sum(map(bool, named)) / max(len(filled), 1)


def is_prose(words: Sequence[str]) -> bool:
    """Of words that only spaces part: whether they make a phrase, or a title in which no measure is named."""
    if any(_JOINING.fullmatch(word) for word in words[1:-1]):
        return True
    if len(words) < 2 or any(_MEASURE.search(word) or _UNIT_IN_NAME.search(word) for word in words):
        return False
    is_sentence = words[0].istitle() and all(word.islower() and word.rstrip(".:").isalpha() for word in words[1:])
    is_title = _OF_A_TITLE.search(" ".join(words)) and not any(len(word) == 1 for word in words)
    return bool(is_title) or (is_sentence and not share_of_names(words))


def quantity(cell: str) -> tuple[str, str] | None:
    """The number and the unit of "0.02 mM"."""
    match = len(cell) < 60 and (KNOWN_QUANTITY.fullmatch(cell) or _ANY_QUANTITY.fullmatch(cell))
    return (match[1], plain(match[2])) if match else None


def plain(label: str) -> str:
    """With one spelling for each kind of space, and for each character that Unicode has in several forms."""
    if not label.isascii():
        forms = (c if unicodedata.decomposition(c).startswith(_MEANINGFUL_FORMS) else None for c in label)
        label = "".join(kept or unicodedata.normalize("NFKC", c) for c, kept in zip(label, forms))
        label = unicodedata.normalize("NFC", re.sub("[\xad\u200b\u2060\ufeff]", "", label))
    return " ".join(label.split())


def plain_labels(labels: np.ndarray) -> np.ndarray:
    distinct, places = np.unique(labels, return_inverse=True)
    return np.array([plain(label) for label in distinct.tolist()], dtype=str)[places]


def folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def without_unit(name: str) -> str:
    return _UNIT_IN_NAME.sub("", folded(name))


def stem(name: str) -> str:
    """Without a unit however it is attached, or the point of an abbreviation: "temp" for "Temp./°C"."""
    name = _UNIT_IN_NAME.sub("", plain(name))
    return folded(_LOOSE_UNIT_IN_NAME.sub("", _LOOSE_UNIT_IN_NAME.sub("", name)))
