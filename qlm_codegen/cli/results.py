"""What `qlm fit` prints: the report, or JSON."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from ..runtime.display import report
from ..tables.wording import counted, listed

if TYPE_CHECKING:
    from ..runtime.fit import Fit

_FORMAT = 1
_MOST_GROUPS = 200


class Outcome(NamedTuple):
    fits: list[Fit]
    # For each column of --by, a label for each fit.
    labels: dict[str, list[str]]
    shared: list[str]

    def group(self, i: int) -> dict[str, str]:
        return {column: labels[i] for column, labels in self.labels.items()}

    def title(self, i: int) -> str:
        return ", ".join(f"{column} = {label}" for column, label in self.group(i).items())


def as_json(outcome: Outcome) -> str:
    import json

    document = outcome.fits[0].to_dict()
    if outcome.labels:
        document = {
            "format": _FORMAT,
            "success": all(fit.success for fit in outcome.fits),
            "shared": outcome.shared,
            "groups": [{"group": outcome.group(i), **fit.to_dict()} for i, fit in enumerate(outcome.fits)],
        }
    return json.dumps(document, indent=2, allow_nan=False)


def as_text(outcome: Outcome, options: Mapping[str, Any]) -> str:
    text = _groups(outcome) if outcome.labels else report.text(outcome.fits[0])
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
    for i, fit in enumerate(fits[:_MOST_GROUPS]):
        estimates = [report.estimate(fit, name) for name in own]
        status = "" if fit.success else f"NOT CONVERGED ({fit.status})"
        rows.append([", ".join(outcome.group(i).values()), f"{fit.points}", *estimates, f"{fit.sse:.6g}", status])
    converged = [fit for fit in fits if fit.success]
    blocks = [
        [*first._spec.formula.splitlines(), f"{counted(len(fits), 'group')}, {len(converged)} converged."],
        [f"  shared: {name} = {report.estimate([*converged, first][0], name)}" for name in outcome.shared],
        ["  " + line for line in report.aligned(rows)],
        [f"  and {len(fits) - _MOST_GROUPS} more; -o and --json have them all"] * (len(fits) > _MOST_GROUPS),
        _remarks(outcome),
    ]
    return "\n\n".join("\n".join(map(report.printable, block)) for block in blocks if block)


def _remarks(outcome: Outcome) -> list[str]:
    """Each remark once, with the groups that it is about."""
    groups: dict[str, list[str]] = {}
    for i, fit in enumerate(outcome.fits):
        for remark in report.remarks(fit):
            groups.setdefault(remark, []).append("/".join(outcome.group(i).values()))
    lines = [
        remark if len(labels) == len(outcome.fits) else f"[{listed(labels)}] {remark}"
        for remark, labels in groups.items()
    ]
    return lines[:_MOST_GROUPS]
