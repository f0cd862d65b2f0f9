"""What the search's q-dilated probes are worth: it is built with them, and with guesses in their place."""

import os
from collections import defaultdict
from collections.abc import Iterator
from time import perf_counter
from typing import Any, NamedTuple
from unittest import mock

import numpy as np

import qlm_codegen as qlm
from qlm_codegen import _compile

from . import search_problems, thirty_kinds
from .harness import ROOT, require, section, table
from .search_kinds import drawn
from .search_problems import Problem, bad_starts, reaches

# Stands for a minimum of 0 among Moré-Garbow-Hillstrom's, whose next lowest is 1e-8.
_ZERO = 1e-20
_BAD, _NONE = "bad", "none"
# By set and kind of start, for each problem: the success of the local fit, that of the search with dilation and
# without, and the ratio of those two's times.
_results: dict[tuple[str, str], list[tuple[float, ...]]] = defaultdict(list)


class Draw(NamedTuple):
    model: qlm.Model
    data: dict[str, np.ndarray]
    sigma: Any
    best: np.ndarray
    sse: float


def _draw(problem: Problem) -> Draw:
    return Draw(problem.model, problem.data, problem.sigma, np.array(list(problem.best.values())), problem.sse)


def _problems(count: int) -> Iterator[tuple[str, list[Draw]]]:
    for problem in (*search_problems.nist(), *search_problems.real()):
        yield "NIST and real", [_draw(problem)] * count
    for name in search_problems.SYNTHETIC:
        yield "Synthetic", [_draw(search_problems.synthetic_problem(name))] * count
    for kinds in thirty_kinds.SETS.values():
        for kind in kinds:
            yield "The thirty kinds", [_draw(drawn(kind, seed)) for seed in range(count // 2)]
    for entry in search_problems.entries("mgh.json"):
        # Their answers are often 0, which no factor moves, so the bad starts lie around the published one.
        model, least = qlm.Model(entry["residuals"], entry["parameters"]), max(min(entry["minima"]), _ZERO)
        yield "Moré-Garbow-Hillstrom", [Draw(model, {}, None, np.array(entry["start"]), least)] * count


def _fitter(draw: Draw, dilates: bool) -> qlm.Fitter:
    """The search is compiled at its first use, under the flags of that moment."""
    flags = {} if dilates else {"CFLAGS": f"{os.environ.get('CFLAGS', '')} -DQLM_DILATES=0"}
    with mock.patch.dict(os.environ, flags), mock.patch.dict(_compile._fitters, clear=True):
        fitter = qlm.compile(draw.model)
        fitter.fit(draw.data, draw.best, sigma=draw.sigma, search=True)
    return fitter


def _try(fitter: qlm.Fitter, draw: Draw, start: Any, **options: Any) -> tuple[bool, float]:
    began, fit = perf_counter(), fitter.fit(draw.data, start, sigma=draw.sigma, **options)
    time = perf_counter() - began
    return reaches(fit.sse, draw.sse, draw.data.get("y", 0)), time


def _compare(family: str, draws: list[Draw]) -> None:
    fitters, rng = [_fitter(draws[0], dilates) for dilates in (True, False)], np.random.default_rng(1)
    starts = [bad_starts(draw.best, 1, rng)[0] for draw in draws]
    local = np.mean([_try(fitters[0], draw, start)[0] for draw, start in zip(draws, starts)])
    for kind, points in ((_BAD, starts), (_NONE, [None] * len(draws))):
        trials = [
            [_try(fitter, draw, start, search=True, seed=seed) for fitter in fitters]
            for seed, (draw, start) in enumerate(zip(draws, points))
        ]
        found, times = np.moveaxis(trials, -1, 0)
        _results[family, kind].append((local, *found.mean(axis=0), np.divide(*np.median(times, axis=0))))


def run(quick: bool) -> str:
    count = 4 if quick else 20
    _results.clear()
    for family, draws in list(_problems(count))[:: 12 if quick else 1]:
        _compare(family, draws)
    rows = []
    for (family, kind), problems in _results.items():
        *shares, ratios = np.transpose(problems)
        local, *searches = (f"{share.mean():.1%}" for share in shares)
        time = f"{np.exp(np.log(ratios).mean()):.2f}×"
        rows.append([family, len(problems), kind, local if kind == _BAD else "", *searches, time])
    return section(
        "The search with and without dilation",
        "Without it, every probe that would be q·x + ω is a fresh guess, so the number of probes is the same. Success "
        f"and bad starts are as under [Search](#search), with {count} trials a problem, or {count // 2} draws a kind. "
        "Moré-Garbow-Hillstrom's problems have no data to guess from, and their bad starts lie around the published "
        "ones. The time is the geometric mean over the problems of the ratio of medians.",
        table(
            ["Problems", "Number", "Start", "Local fit", "Search", "Without dilation", "Time, with to without"], rows
        ),
    )


def write() -> None:
    """The chart of docs/q.md: how often each finds the best minimum."""
    chart = require("matplotlib.figure").Figure(figsize=(9.5, 3.5), layout="constrained")
    bars = {"local fit": (0, "#8d99ae"), "search without dilation": (2, "#00798c"), "search": (1, "#d1495b")}
    for ax, (kind, title) in zip(chart.subplots(1, 2, sharey=True), ((_BAD, "From bad starts"), (_NONE, "No start"))):
        shares = {family: np.mean(each, axis=0) for (family, start), each in _results.items() if start == kind}
        for place, (label, (column, colour)) in enumerate(bars.items()):
            if kind == _BAD or column:
                found = [100 * each[column] for each in shares.values()]
                drawn_bars = ax.barh(np.arange(len(shares)) + 0.28 * place, found, 0.26, color=colour, label=label)
                ax.bar_label(drawn_bars, fmt="%.1f", padding=2, fontsize=8)
        ax.set_yticks(np.arange(len(shares)) + 0.28, list(shares))
        ax.set(title=title, xlabel="best minimum found, % of trials", xlim=(0, 110))
        ax.spines[["top", "right"]].set_visible(False)
    chart.axes[0].invert_yaxis()
    chart.legend(*chart.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
    chart.savefig(ROOT / "docs" / "images" / "dilation.png", dpi=110)
