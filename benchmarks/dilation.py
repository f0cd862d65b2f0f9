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
# By set and kind of start, for each problem: the success with dilation and without, and their median times.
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


def _try(fitter: qlm.Fitter, draw: Draw, start: Any, seed: int) -> tuple[bool, float]:
    began, fit = perf_counter(), fitter.fit(draw.data, start, sigma=draw.sigma, search=True, seed=seed)
    time = perf_counter() - began
    return reaches(fit.sse, draw.sse, draw.data.get("y", 0)), time


def _compare(family: str, draws: list[Draw]) -> None:
    fitters, rng = [_fitter(draws[0], dilates) for dilates in (True, False)], np.random.default_rng(1)
    for kind in (_BAD, _NONE):
        trials = []
        for seed, draw in enumerate(draws):
            start = bad_starts(draw.best, 1, rng)[0] if kind == _BAD else None
            trials.append([_try(fitter, draw, start, seed) for fitter in fitters])
        found, times = np.moveaxis(trials, -1, 0)
        _results[family, kind].append((*found.mean(axis=0), *np.median(times, axis=0)))


def run(quick: bool) -> str:
    count = 4 if quick else 20
    _results.clear()
    for family, draws in list(_problems(count))[:: 12 if quick else 1]:
        _compare(family, draws)
    rows = []
    for (family, kind), problems in _results.items():
        *shares, dilated, guessed = np.transpose(problems)
        time = f"{np.exp(np.log(dilated / guessed).mean()):.2f}×"
        rows.append([family, len(problems), kind, *(f"{share.mean():.1%}" for share in shares), time])
    return section(
        "The search with and without dilation",
        "Without it, every probe that would be q·x + ω is a fresh guess, so the number of probes is the same. Success "
        f"and bad starts are as under [Search](#search), with {count} trials a problem, or {count // 2} draws a kind. "
        "Moré-Garbow-Hillstrom's problems have no data to guess from, and their bad starts lie around the published "
        "ones. The time is the geometric mean over the problems of the ratio of medians.",
        table(["Problems", "Number", "Start", "Success with it", "Without", "Time, with it to without"], rows),
    )


def write() -> None:
    """The chart of docs/q.md, with a point for each problem."""
    chart = require("matplotlib.figure").Figure(figsize=(9.5, 4.2), layout="constrained")
    axes = dict(zip((_BAD, _NONE), chart.subplots(1, 2, sharex=True, sharey=True)))
    for (family, kind), problems in _results.items():
        found, found_without, time, time_without = np.transpose(problems)
        label = f"{family}: {found.mean():.1%}, {found_without.mean():.1%}"
        axes[kind].scatter(1e3 * time_without, 1e3 * time, 18, alpha=0.6, label=label)
    for ax, title in zip(axes.values(), ("From bad starts", "With no start")):
        ax.set(title=title, xlabel="time with guesses alone, ms", xscale="log", yscale="log")
        ax.axline((1, 1), (10, 10), color="#8d99ae", linewidth=1, zorder=0)
        ax.legend(title="success with dilation, and without", fontsize=8, title_fontsize=8, frameon=False)
        for axis in (ax.xaxis, ax.yaxis):
            axis.set_major_formatter("{x:g}")
    axes[_BAD].set_ylabel("time with q-dilated probes, ms")
    chart.savefig(ROOT / "docs" / "images" / "dilation.png", dpi=110)
