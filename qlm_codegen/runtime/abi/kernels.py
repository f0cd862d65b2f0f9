"""Calls a model's extension module, and knows the layout of what it returns."""

import struct
from collections.abc import Callable, Collection
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..spec import Spec
from .options import Options
from .stacks import SPARE_BYTES, with_room

FIT, SEARCH, MEASURE, EVALUATE = range(4)
# What is known of a start: nothing; that it is an earlier answer; or also that the caller judges the ending.
COLD, WARM, INTERIM = range(3)
_OWN_UNITS = 2  # QLM_PASS_OWN_UNITS


class Job(NamedTuple):
    """Some fits, as the kernel reads them. Each array has a row for each fit, or one row for all."""

    fits: int
    points: int
    columns: tuple[np.ndarray, ...]
    start: np.ndarray
    lower: np.ndarray | None = None
    upper: np.ndarray | None = None
    # A row holds one value, or one for each residual.
    sigma: np.ndarray | None = None
    data_covariance: np.ndarray | None = None
    whitening: np.ndarray | None = None

    def map(self, change: Callable[[np.ndarray], np.ndarray]) -> "Job":
        arrays = {name: change(value) for name, value in zip(self._fields, self) if isinstance(value, np.ndarray)}
        return self._replace(columns=tuple(map(change, self.columns)), **arrays)  # type: ignore[arg-type]

    def limits(self) -> tuple[np.ndarray, np.ndarray]:
        if self.lower is None or self.upper is None:
            return np.full_like(self.start[:1], -np.inf), np.full_like(self.start[:1], np.inf)
        return self.lower, self.upper


class Kernels:
    """A module is compiled with the parts "q" and "search" only once a call needs them."""

    def __init__(self, spec: Spec, dtype: str, load: Callable[[Collection[str]], Any]) -> None:
        self.spec, self.dtype, self._load = spec, np.dtype(dtype), load
        self._modules: dict[tuple[str, ...], Any] = {}
        n = len(spec.parameters)
        figures = [("covariance", dtype, (n, n)), ("sse", dtype), ("cost", dtype)]
        counts = [("points", np.intp), ("dof", np.intp), ("iterations", np.intc), ("status", np.intc)]
        each = [("state", np.uint8, (n,)), ("fault", np.uint8, (n,)), ("error", dtype, (n,))]
        result = np.dtype([*figures, *counts, *each], align=True)
        nested = np.dtype([("values", dtype, (n,)), ("result", result)], align=True)
        fields: Any = result.fields
        offset = nested.itemsize - result.itemsize
        # qlm_record of bridge.c, flattened.
        self.record = np.dtype(
            {
                "names": ["values", *fields],
                "formats": [nested["values"], *(field[0] for field in fields.values())],
                "offsets": [0, *(offset + field[1] for field in fields.values())],
                "itemsize": nested.itemsize,
            }
        )
        # NumPy would take longer over one record than the fit does.
        fields, real = self.record.fields, self.dtype.char
        self.read_values = struct.Struct(f"{n}{real}").unpack_from
        self.read_figures = struct.Struct(f"{fields['sse'][1]}x2{real}2n2i").unpack_from
        self.read_errors = struct.Struct(f"{fields['error'][1]}x{n}{real}").unpack_from
        self.covariance_at, self.status_at = fields["covariance"][1], fields["status"][1]
        # A measured part, as qlm_bridge.h describes it.
        triangle = n * (n + 1) // 2
        sums = [("cost", float), ("sse", float), ("g", float, (n,)), ("a", float, (triangle,))]
        root = [("l", float, (triangle,)), *((name, float, (n,)) for name in ("z", "whole", "unit"))]
        self.part = np.dtype([*sums, ("rounding", float, (4,)), *root])

    def get(self, parts: tuple[str, ...]) -> Any:
        if parts not in self._modules:
            self._modules[parts] = self._load(parts)
        return self._modules[parts]

    def needed(self, task: int, options: Options) -> Any:
        return self.get(("q",) * options.uses_q + ("search",) * (task == SEARCH))

    def entry(self, name: str, task: int, options: Options, single: bool) -> Callable[..., Any]:
        """A function of the module, made safe to call on any thread."""
        module = self.needed(task, options)
        is_light = (single or task not in (FIT, SEARCH)) and module.sizes[3] <= SPARE_BYTES
        return getattr(module, name) if is_light else partial(with_room, getattr(module, name))

    def run(
        self,
        task: int,
        job: Job,
        options: Options,
        out: np.ndarray,
        extra: Any = None,
        *,
        single: bool = False,
        warm: int = COLD,
        segment: int = 0,
        hook: Callable[[bytes], bytes] | None = None,
        used: int = 0,
    ) -> None:
        sigma_step = job.sigma is not None and job.sigma.shape[1] > 1
        self.entry("run", task, options, single and hook is None)(
            *(
                task,
                options.packed(),
                job.fits,
                job.points,
                job.columns,
                job.sigma,
                sigma_step,
                job.whitening,
            ),
            *(job.start, job.lower, job.upper, out, extra, single, warm, segment, hook, used),
        )

    def evaluate(self, job: Job, options: Options, slopes: bool = False) -> tuple[np.ndarray, np.ndarray]:
        """At the starts: (fits, 2, residuals) of predictions and observations, and the slopes if asked."""
        size = job.points * self.spec.outputs
        sides = np.empty((job.fits, 2, size), self.dtype)
        jacobian = np.empty((job.fits, size * slopes, len(self.spec.parameters)), self.dtype)
        self.run(EVALUATE, job, options, sides, jacobian if slopes else None)
        return sides, jacobian

    def measure(self, job: Job, options: Options, least: float) -> np.ndarray:
        """A careful part for each fit, at its start. `least` is the floor on a robust loss's curvature."""
        request = np.ones(3 * len(self.spec.parameters) + 3)
        request[-3:] = least, False, _OWN_UNITS
        parts = np.empty(job.fits, self.part)
        self.run(MEASURE, job, options, parts, request.tobytes(), segment=job.points)
        return parts
