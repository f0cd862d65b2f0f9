"""Picks the rows to fit, and keeps account of those left out."""

from argparse import Namespace
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..model import evaluate
from ..runtime.errors import DataError
from ..runtime.spec import Spec
from ..tables.cells import MISSING, kind
from ..tables.table import Table
from ..tables.wording import counted, listed, quoted, spans
from ..tables.words import plain
from .conditions import blaming, columns_in, holds
from .lookups import tables_for
from .names import Binding, names_of
from .settings import names, sigmas, sigmas_x, unquoted


class Rows(NamedTuple):
    # Whole columns, by the model's names.
    data: dict[str, np.ndarray]
    # For each observed column, or under "" for them all.
    sigma: dict[str, np.ndarray]
    sigma_x: dict[str, np.ndarray]
    # The rows of the series, and those of them that are fitted.
    series: np.ndarray
    usable: np.ndarray
    # The names whose every row in the series counts, as they are convolved or serve as tables.
    read_by_others: set[str]
    # The tables that do not go row by row with the data.
    tables: dict[str, np.ndarray]
    # The table's names for the columns of --by.
    by: list[str]
    account: list[str]


def select(table: Table, binding: Binding, args: Namespace, others: Sequence[Binding] = ()) -> Rows:
    """A row that one of the `others` cannot use is left out too."""
    ledger = _Ledger(table)
    touched = list(binding.columns.values())
    spec, series = binding.model._spec, ledger.kept
    with blaming("--where"):
        for condition in args.where:
            outside = ~holds(condition, table, ledger.kept)
            ledger.leave_out(outside, f"outside --where {condition!r}")
            touched += columns_in(condition, table).values()
            # An equality picks one series from several. Any other condition picks a part of it to fit.
            if not spec.needs_all_rows or "==" in condition:
                series = series & ~outside
    with blaming("--by"):
        by = _group_columns(args.by, table)
    for own in by:
        ledger.leave_out(blank := _is_blank(table, own), f"with no {own} to group by")
        series = series & ~blank
        ledger.notes += _alike_but_for_case(table, own, ledger.kept)
    chosen = ledger.kept
    found = tables_for(spec, table, args.table, bool(by))
    read_by_others = {*spec.feeds, *spec.table_inputs}.difference(found.apart)

    expressions = sigmas(args.sigma)
    with blaming("--sigma"):
        errors = {name: own for text in expressions.values() for name, own in columns_in(text, table).items()}
    uncertain = {_predictor(name, binding, table): text for name, text in sigmas_x(args.sigma_x).items()}
    with blaming("--sigma-x"):
        errors |= {name: own for text in uncertain.values() for name, own in columns_in(text, table).items()}
    wanted = [own for each in (binding, *others) for own in each.columns.values()]
    numbers = {own: table._numbers(own, chosen) for own in [*wanted, *errors.values()]}
    # The columns whose gaps leave out single values.
    lenient = (
        set(numbers).difference(map(binding.columns.get, spec.predictors))
        if spec.omits_each(args.nan_policy)
        else set()
    )
    for own, values in numbers.items():
        if args.nan_policy == "raise":
            ledger.require(np.isfinite(values), values, f"column {own!r}", "--nan-policy omit leaves it out")
        if own not in lenient:
            ledger.leave_out(np.isnan(values), f"with no value of {own}")
        ledger.leave_out(np.isinf(values), f"with an infinite {own}")
    for own in filter(lenient.__contains__, numbers):
        ledger.note(np.isnan(numbers[own]), "value", f"missing from {own}")
    if not ledger.kept.any():
        raise DataError(f"no row of {table._source} is left to fit:\n" + "\n".join(ledger.notes))

    data = {name: numbers[own] for name, own in binding.columns.items()}
    _check_left_sides(spec, data, ledger)
    data |= {name: table._numbers(table._find(name), series) for name in read_by_others}
    touched += [table._find(name) for name in spec.tables if name in read_by_others]
    of_errors = {name: numbers[own] for name, own in errors.items()}
    sigma = {name: _sigma(text, of_errors, ledger) for name, text in expressions.items()}
    sigma_x = {name: _sigma(text, of_errors, ledger, "--sigma-x") for name, text in uncertain.items()}
    account = table._account(list(dict.fromkeys([*touched, *errors.values()]))) + ledger.notes
    if ledger.notes:
        account.append(f"  {counted(int(ledger.kept.sum()), 'row')} used")
    if read_by_others and (unfitted := int((series & ~ledger.kept).sum())):
        account.append(f"  {counted(unfitted, 'row')} left out of the fit still count in convolutions and tables")
    account += found.account
    meaning = "true errors" if args.absolute_sigma else "relative (--absolute-sigma takes it as it is)"
    for what, texts in (("sigma", expressions), ("sigma_x", uncertain)):
        if shown := ", ".join(f"{text} for {name}" if name else text for name, text in texts.items()):
            account.append(f"  {what} is {shown}, {meaning}")
    if uncertain and not sigma and any(spec.observations):
        account.append("  sigma is 1, as --sigma is not given")
    return Rows(data, sigma, sigma_x, series, ledger.kept, read_by_others, found.apart, by, account)


def _predictor(name: str, binding: Binding, table: Table) -> str:
    """The formula's name for a column, which may be given as the file spells it."""
    alike = [own for own, column in binding.columns.items() if [column] == table._matches(name)]
    return name if name in binding.columns or len(alike) != 1 else alike[0]


def masked(rows: Rows, index: np.ndarray, filled: np.ndarray) -> tuple[dict[str, np.ndarray], dict[str, Any]]:
    """The data at these rows, of which only some are `filled`; and the options sigma and sigma_x."""
    unusable, data = ~(filled & rows.usable[index]), dict(rows.tables)
    for name, column in rows.data.items():
        mask = ~filled if name in rows.read_by_others else unusable
        data[name] = np.ma.masked_array(column[index], mask) if mask.any() else column[index]
    sigma, sigma_x = (
        {name: np.where(unusable, 1.0, values[index]) for name, values in each.items()}
        for each in (rows.sigma, rows.sigma_x)
    )
    return data, {"sigma": sigma.get("", sigma or None), "sigma_x": sigma_x or None}


class _Ledger:
    def __init__(self, table: Table) -> None:
        self.table = table
        self.kept = np.ones(len(table.lines), bool)
        self.notes: list[str] = []

    def leave_out(self, rows: np.ndarray, reason: str) -> None:
        self.note(rows, "row", reason)
        self.kept = self.kept & ~rows

    def note(self, rows: np.ndarray, what: str, reason: str) -> None:
        if (lines := self.table.lines[rows & self.kept]).size:
            self.notes.append(f"  left out {counted(lines.size, what)} {reason}: {spans(lines, self.table._noun)}")

    def require(self, valid: np.ndarray, values: np.ndarray, what: str, remedy: str) -> None:
        if (rows := np.flatnonzero(self.kept & ~valid)).size:
            more = f" (and in {counted(rows.size - 1, 'more row')})" if rows.size > 1 else ""
            place = f"{self.table._source}, {self.table._place(rows[0])}"
            raise DataError(f"{place}: {what} is {values[rows[0]]:g}{more}; {remedy}")


def _group_columns(words: list[str], table: Table) -> list[str]:
    wanted = [name for word in words for name in ([word] if word in table else names([word]) or [word])]
    return list(dict.fromkeys(table._find(unquoted(name)) for name in wanted))


def _alike_but_for_case(table: Table, own: str, rows: np.ndarray) -> list[str]:
    spellings: dict[str, set[str]] = {}
    for label in map(plain, set(table.text(own)[rows].tolist()) if table._columns[own].is_text else ()):
        spellings.setdefault(label.casefold(), set()).add(label)
    alike = sorted(" and ".join(map(quoted, sorted(each))) for each in spellings.values() if len(each) > 1)
    warning = f"  Warning: labels of {own} that differ only in letter case are separate groups: {listed(alike)}"
    return [warning] if alike else []


def _is_blank(table: Table, own: str) -> np.ndarray:
    """A label such as "none" or "NA" may well name a group, but in a column of numbers it is a gap."""
    column, labels = table._columns[own], table.text(own)
    if column.is_text:
        return labels == ""
    gaps = [label for label in set(labels[np.isnan(column.values)].tolist()) if kind(label) == MISSING]
    return np.isin(labels, gaps)


def _check_left_sides(spec: Spec, data: dict[str, np.ndarray], ledger: _Ledger) -> None:
    """Name the line at which log(y), say, has no value; the solver could only say that the cost has none."""
    for side in filter(None, spec.observations):
        if side not in data and not spec.loops and not spec.lookups and set() < set(names_of(side)) <= set(data):
            values = np.broadcast_to(evaluate(side, data), ledger.kept.shape)
            ledger.require(
                np.isfinite(values) | _has_gap(names_of(side), data), values, side, "--where can leave such rows out"
            )


def _sigma(expression: str, columns: dict[str, np.ndarray], ledger: _Ledger, flag: str = "--sigma") -> np.ndarray:
    with blaming(flag):
        sigma = np.broadcast_to(evaluate(expression, columns), ledger.kept.shape)
        if sigma.dtype.kind != "f":
            raise DataError(f"{expression!r} does not give real numbers")
    # A predictor may be exact in some rows.
    is_good, wanted = (sigma > 0, "positive") if flag == "--sigma" else (sigma >= 0, "at least 0")
    remedy = f"it must be {wanted}, so change it or leave such rows out with --where"
    is_missing = _has_gap(names_of(expression), columns) & np.isnan(sigma)
    ledger.require((np.isfinite(sigma) & is_good) | is_missing, sigma, f"{flag} {expression!r}", remedy)
    return sigma


def _has_gap(used: Sequence[str], columns: dict[str, np.ndarray]) -> np.ndarray:
    """Such a row is still kept only under --nan-policy omit-each."""
    return np.any([np.isnan(columns[name]) for name in used if name in columns], axis=0)
