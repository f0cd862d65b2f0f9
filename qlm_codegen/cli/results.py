"""What `qlm fit` prints: the report, or JSON."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from ..runtime.display import report
from ..runtime.errors import DataError
from ..runtime.storage import strict
from ..tables.wording import counted, listed

if TYPE_CHECKING:
    from .._comparison import Comparison
    from ..runtime.fit import Fit

_FORMAT = 1
_MOST_GROUPS = 200


class Outcome(NamedTuple):
    fits: list[Fit]
    # For each column of --by, a label for each fit.
    labels: dict[str, list[str]]
    shared: list[str]
    # Of --intervals, for each fit.
    intervals: Sequence[report.Intervals | None] = ()
    # The fits of each formula of --compare.
    others: Sequence[list[Fit]] = ()

    def intervals_of(self, i: int) -> report.Intervals | None:
        return self.intervals[i] if self.intervals else None

    def comparison(self, i: int) -> Comparison | str:
        """Or why there is none."""
        from .._comparison import compare

        try:
            return compare(self.fits[i], *(fits[i] for fits in self.others))
        except DataError as error:
            if all(fits[i].success for fits in (self.fits, *self.others)):
                raise
            return f"No comparison: {error}."

    def group(self, i: int) -> dict[str, str]:
        return {column: labels[i] for column, labels in self.labels.items()}

    def shown(self) -> list[list[str]]:
        """Each group's labels, in quotes if two groups would otherwise read alike."""
        groups = list(map(list, zip(*self.labels.values())))
        is_clear = all(
            len({report.printable(mark.join(each)) for each in groups}) == len(groups) for mark in (", ", "/")
        )
        return groups if is_clear else [list(map(repr, each)) for each in groups]

    def titles(self) -> list[str]:
        titles = [", ".join(f"{column} = {label}" for column, label in zip(self.labels, each)) for each in self.shown()]
        return titles or [""]


def as_json(outcome: Outcome) -> str:
    import json

    document = _document(outcome, 0)
    if outcome.labels:
        document = {
            "format": _FORMAT,
            "success": all(fit.success for fit in outcome.fits),
            "shared": outcome.shared,
            "groups": [{"group": outcome.group(i), **_document(outcome, i)} for i in range(len(outcome.fits))],
        }
    return json.dumps(document, indent=2, allow_nan=False)


def _document(outcome: Outcome, i: int) -> dict[str, Any]:
    document = outcome.fits[i].to_dict()
    if own := outcome.intervals_of(i):
        ends = strict({name: list(pair) for name, pair in own.ends.items()})
        document["intervals"] = {"method": own.method, "level": 0.95, "ends": ends}
        document["warnings"] = report.warnings(outcome.fits[i], own)
    if notes := report.notes(outcome.fits[i], own):
        document["notes"] = notes
    if outcome.others:
        comparison = outcome.comparison(i)
        document["others"] = [fits[i].to_dict() for fits in outcome.others]
        document["comparison"] = None if isinstance(comparison, str) else comparison.to_dict()
    return document


def as_text(outcome: Outcome, options: Mapping[str, Any]) -> str:
    text = _groups(outcome) if outcome.labels else report.text(outcome.fits[0], outcome.intervals_of(0))
    for fits in outcome.others:
        text += "\n\n" + (_groups(Outcome(fits, outcome.labels, [])) if outcome.labels else report.text(fits[0]))
    for i, title in enumerate(outcome.titles()[:_MOST_GROUPS] if outcome.others else ()):
        group = f" for {title}" * bool(title)
        text += f"\n\nComparison{report.printable(group)}\n{outcome.comparison(i)}"
    if all(fit.success for fit in outcome.fits):
        return text
    if "start" in options and not options.get("search"):
        return text + "\nTry --search, or other values in --start; --plot shows where the fit ended."
    return text + "\nTry values in --start, or --bounds to narrow the search; --plot shows where the fit ended."


def _groups(outcome: Outcome) -> str:
    fits, first = outcome.fits, outcome.fits[0]
    own = [name for name in first.params if name not in outcome.shared]
    squares = "chi-square" if first._origin.weighted else "sum of squares"
    rows = [[", ".join(outcome.labels), "points", *own, squares, ""]]
    for i, (fit, labels) in enumerate(zip(fits[:_MOST_GROUPS], outcome.shown())):
        estimates = [_estimate(outcome, i, name) for name in own]
        status = "" if fit.success else f"NOT CONVERGED ({fit.status})"
        rows.append([", ".join(labels), f"{fit.points}", *estimates, f"{fit.sse:.6g}", status])
    converged = [i for i, fit in enumerate(fits) if fit.success]
    blocks = [
        [*first._spec.formula.splitlines(), f"{counted(len(fits), 'group')}, {len(converged)} converged."],
        [f"  shared: {name} = {_estimate(outcome, [*converged, 0][0], name)}" for name in outcome.shared],
        ["  " + line for line in report.aligned(rows)],
        [f"  in brackets: 95% intervals ({own.method})" for own in outcome.intervals if own][:1],
        [f"  and {len(fits) - _MOST_GROUPS} more; -o and --json have them all"] * (len(fits) > _MOST_GROUPS),
        _remarks(outcome),
    ]
    return report.paragraphs(blocks)


def _estimate(outcome: Outcome, i: int, name: str) -> str:
    fit, own = outcome.fits[i], outcome.intervals_of(i)
    is_shown = own and name not in fit._in_state("fixed")
    return report.estimate(fit, name) + (
        f" [{report.span(own.ends[name], fit.stderr[name])}]" if own and is_shown else ""
    )


def _remarks(outcome: Outcome) -> list[str]:
    """Each remark once, with the groups that it is about."""
    groups: dict[str, list[str]] = {}
    for i, (fit, own) in enumerate(zip(outcome.fits, outcome.shown())):
        for remark in report.remarks(fit, outcome.intervals_of(i)):
            groups.setdefault(remark, []).append("/".join(own))
    lines = [
        remark if len(labels) == len(outcome.fits) else f"[{listed(labels)}] {remark}"
        for remark, labels in groups.items()
    ]
    return lines[:_MOST_GROUPS]
