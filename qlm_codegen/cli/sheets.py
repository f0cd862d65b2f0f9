"""The file of `-o`: a row for each fit, in which text stays text when a spreadsheet opens it."""

import csv
import io
import math
import os
import re
from importlib.util import find_spec

from ..runtime.display.report import printable, warnings
from ..runtime.errors import DataError
from .results import Outcome, as_json

_Cell = str | float | int | bool
_FIGURES = ("points", "dof", "sse", "success", "status")
_NUMBER = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
# Where a spreadsheet would start a formula; some locales split a CSV file at its semicolons.
_FORMULA = re.compile(r"(^|;)(?=[\s\"]*[=+\-@＝＋－＠])")


def check_format(path: str) -> None:
    if _extension(path) in (".xls", ".ods", ".npy", ".npz", ".png", ".pdf", ".svg"):
        raise DataError(f"-o writes .csv, .tsv, .xlsx or .json, not {_extension(path)}; --plot writes images")
    if _extension(path) == ".xlsx" and not find_spec("openpyxl"):
        raise DataError('writing .xlsx needs openpyxl: pip install ".[excel]", or write a .csv file')


def encode(outcome: Outcome, path: str) -> bytes:
    extension = _extension(path)
    if extension == ".json":
        return as_json(outcome).encode() + b"\n"
    rows = _rows(outcome)
    return _workbook(rows) if extension == ".xlsx" else _delimited(rows, "\t" if extension == ".tsv" else ",")


def _extension(path: str) -> str:
    return os.path.splitext(path)[1].lower()


def _rows(outcome: Outcome) -> list[list[_Cell]]:
    parameters = list(outcome.fits[0].params)
    suffixes = ["", "_stderr", *["_low", "_high"] * bool(outcome.intervals)]
    estimates = [name + suffix for name in parameters for suffix in suffixes]
    headings: list[str] = []
    for heading in (*outcome.labels, *estimates, *_FIGURES, "warnings"):
        while heading in headings:  # a group column or a parameter may be called "status"
            heading += "_"
        headings.append(heading)
    rows: list[list[_Cell]] = [[*headings]]
    for i, fit in enumerate(outcome.fits):
        intervals = outcome.intervals_of(i)
        ends = intervals.ends if intervals else dict.fromkeys(parameters, (math.nan, math.nan))
        values = [v for name in parameters for v in (fit.params[name], fit.stderr[name], *ends[name])[: len(suffixes)]]
        figures = [getattr(fit, name) for name in _FIGURES]
        rows.append([*outcome.group(i).values(), *values, *figures, " ".join(warnings(fit, intervals))])
    return [["" if isinstance(c, float) and not math.isfinite(c) else c for c in row] for row in rows]


def _delimited(rows: list[list[_Cell]], delimiter: str) -> bytes:
    file = io.StringIO()
    writer = csv.writer(file, delimiter=delimiter, lineterminator="\n")
    writer.writerows([_inert(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    # Without the mark, Excel reads UTF-8 as a legacy code page.
    return file.getvalue().encode("ascii" if file.getvalue().isascii() else "utf-8-sig")


def _inert(text: str) -> str:
    return text if _NUMBER.fullmatch(text) else _FORMULA.sub(r"\1'", printable(text))


def _workbook(rows: list[list[_Cell]]) -> bytes:
    from openpyxl import Workbook

    book = Workbook()
    for i, row in enumerate(rows, 1):
        for j, value in enumerate(row, 1):
            if not isinstance(value, str):
                book.active.cell(i, j, value)
            elif value:
                book.active.cell(i, j, printable(value)).data_type = "s"
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()
