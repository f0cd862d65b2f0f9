"""Runs the chains of templates/inference/chains.c: on threads, and in stretches short enough for Ctrl-C."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ..abi.kernels import Job, Kernels
from ..abi.layouts import Task
from ..abi.options import Options
from .threads import in_chunks

# Enough to fill the widest lanes twice. It is the same on every machine, so that a seed means the same chains.
CHAINS = 32
_STRETCH_SECONDS = 0.1


class Chains:
    """A chain's place u stands for the parameters `centre + shape @ u`. The shape has a column for each free one."""

    def __init__(self, kernels: Kernels, job: Job, options: Options, seed: int, threads: int) -> None:
        """`job` is whitened, and starts from the first centre."""
        self._kernels, self._job, self._options, self._threads = kernels, job, options, threads
        self._lanes = kernels.needed(Task.SAMPLE, options).lanes
        self._asked: Any = np.zeros((), kernels.chains)
        self._asked["seed"], self._asked["centre"] = seed, job.start[0]
        self._places = np.zeros((CHAINS, job.start.shape[1]), kernels.dtype)
        self._moving = 0
        self._pace = 0.0  # sweeps of each chain in a second

    def begin(self, shape: np.ndarray, cost: float, power: float) -> None:
        self._moving = shape.shape[1]
        self._asked["shape"][:, : self._moving], self._asked["cost"], self._asked["power"] = shape, cost, power

    def values(self, places: np.ndarray) -> np.ndarray:
        lower, upper = self._job.limits()
        values = self._asked["centre"] + places @ self._asked["shape"][:, : self._moving].T.astype(float)
        return np.clip(values, lower[0], upper[0]).astype(self._kernels.dtype)

    def reshape(self, centre: np.ndarray, root: np.ndarray) -> None:
        """Makes `centre` the place 0, and the columns of `root` the unit steps. The chains stay where they are."""
        shape, own = self._asked["shape"][:, : self._moving], self._places[:, : self._moving]
        self._asked["centre"] += shape @ centre
        shape[:], own[:] = shape @ root, np.linalg.solve(root, (own - centre).T).T

    def run(self, draws: int, sweeps: int, report: Callable[[int], Any]) -> np.ndarray:
        """The places, as (chains, draws, free parameters). `report` is told how many draws each chain has."""
        found, done = np.empty((CHAINS, draws, self._moving)), 0
        self._asked["sweeps"] = sweeps
        while done < draws:
            count, began = min(max(int(self._pace * _STRETCH_SECONDS / sweeps), 1), draws - done), time.perf_counter()
            stretch, groups = (
                np.empty((CHAINS, count, self._places.shape[1]), self._kernels.dtype),
                CHAINS // self._lanes,
            )
            share = -(-groups // self._threads) if self._pace * _STRETCH_SECONDS > sweeps else 1
            in_chunks(partial(self._advance, stretch), groups, self._threads, share, share)
            self._pace = count * sweeps / max(time.perf_counter() - began, 1e-6)
            self._asked["first_draw"] += count
            self._places[:], found[:, done : done + count] = stretch[:, -1], stretch[:, :, : self._moving]
            report(done := done + count)
        return found

    def _advance(self, stretch: np.ndarray, first: int, end: int) -> None:
        these, asked = slice(first * self._lanes, end * self._lanes), self._asked.copy()
        asked["first_chain"] = these.start
        lower, upper = self._job.limits()
        job = self._job._replace(fits=these.stop - these.start, start=self._places[these], lower=lower, upper=upper)
        self._kernels.run(
            Task.SAMPLE, job, self._options, stretch[these], segment=stretch.shape[1], asked=asked.tobytes()
        )
