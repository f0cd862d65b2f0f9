"""Evaluates `--where` and `--sigma` over a table's columns."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ..constructs import CONSTRUCTS
from ..constructs.choices import Comparison
from ..model import evaluate, names_in
from ..model.parser import parse_expression
from ..model.terms import Terms
from ..runtime.errors import DataError, ModelError
from ..tables.table import Table
from ..tables.wording import listed, quoted
from ..tables.words import plain, plain_labels

_TEXT = re.compile(r"""(['"`])(.*?)\1""")
# Dates and times that sort as their text does.
_SORTABLE = re.compile(r"\d{4}-\d\d-\d\d.*|\d\d:\d\d[\d:.]*|")


@contextmanager
def blaming(flag: str) -> Iterator[None]:
    try:
        yield
    except (ModelError, DataError) as error:
        raise DataError(f"{flag}: {error}") from None


def columns_in(expression: str, table: Table) -> dict[str, str]:
    return {name: table._find(name) for name in names_in(expression)}


def holds(condition: str, table: Table, rows: np.ndarray) -> np.ndarray:
    """Which of the rows marked in `rows` meet the condition. At least one must."""
    as_text = _compared_with_text(condition, table)
    values = {
        name: plain_labels(table.text(own)) if name in as_text else table._numbers(own, rows)
        for name, own in columns_in(condition, table).items()
    }
    result = evaluate(
        _TEXT.sub(lambda text: text[0] if text[1] == "`" else text[1] + plain(text[2]) + text[1], condition), values
    )
    if result.dtype != bool:
        raise DataError(f'{condition!r} is not a condition, such as "t > 5" or "state == \'treated\'"')
    if not (kept := rows & result).any():
        contents = "".join(f"; {name} {_extent(column[rows])}" for name, column in values.items())
        raise DataError(f"no row meets {condition!r}{contents}")
    return kept


def _compared_with_text(condition: str, table: Table) -> set[str]:
    terms = Terms()
    parse_expression(condition, terms)
    names = set()
    for term in terms.items:
        sides = [terms.items[arg] for arg in term.args] if isinstance(CONSTRUCTS[term.op], Comparison) else []
        for side, other in zip(sides, reversed(sides)):
            if side.op != "symbol" or side.value not in table:
                continue
            column = table._columns[table._find(side.value)]
            if column.is_text and other.op == "symbol" and other.value not in table:
                raise DataError(f"text needs quotes of its own: \"{side.value} {term.op} '{other.value}'\"")
            if other.op == "text" or (column.is_text and other.op == "symbol"):
                names.add(side.value)
            if other.op == "text" and term.op not in ("==", "!=") and not column.is_text:
                cells = [other.value, *column.labels().tolist()]
                if not (column.is_time and all(map(_SORTABLE.fullmatch, cells))):
                    number = f"a number, the {column.note}" if column.is_time else "a number, without quotes"
                    raise DataError(f"{side.value} would be ordered as text; compare it with {number}")
    return names


def _extent(values: np.ndarray) -> str:
    if values.dtype.kind == "U":
        return "holds " + listed([quoted(cell) for cell in dict.fromkeys(values.tolist())])
    known = values[np.isfinite(values)]
    return f"runs from {known.min():g} to {known.max():g}" if known.size else "has no values"
