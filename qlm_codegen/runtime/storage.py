"""The stored forms of results. A pickle holds named bytes, so it outlives changes of layout, here or in NumPy."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from .errors import DataError
from .kernels import Job
from .operands import Broadcast
from .options import Options
from .problem import Problem
from .solving import Solution

if TYPE_CHECKING:
    from .fit import Fit
    from .fits import Fits

JSON_FORMAT = 1
_PICKLE_FORMAT = 1
# Fields that a pickle of this format may lack, and that a reader of it may ignore.
_OPTIONAL = ("error", "fault")


def strict(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: strict(item) for key, item in value.items()}
    if isinstance(value, list | np.ndarray):
        return [strict(item) for item in (value if isinstance(value, list) else value.tolist())]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def save_fit(fit: Fit) -> dict[str, Any]:
    records = np.frombuffer(fit._raw, fit._kernels.record, 1)
    own = {
        "weighted": fit._weighted,
        "borrowed": fit._borrowed,
        "joint": fit._joint,
        "units": tuple(fit._units.items()),
    }
    return _packed(_save(fit, fit._job, Solution(records, fit._rivals, fit._trace)) | own)


def load_fit(fit: Fit, state: Mapping[str, Any]) -> None:
    state = _unpacked(state)
    fit._job, (records, fit._rivals, fit._trace) = _load(fit, state)
    fit._raw = records.tobytes()
    fit._weighted, fit._borrowed, fit._joint = state["weighted"], state["borrowed"], state["joint"]
    fit._units = dict(state.get("units", ()))


def save_fits(fits: Fits) -> dict[str, Any]:
    problem = fits._problem
    own = {
        "shape": problem.shape,
        "weighted": problem.weighted,
        "shared": fits._shared,
        "places": fits._places,
        "units": tuple(problem.units.items()),
    }
    return _packed(_save(fits, problem.job(0, problem.fits), fits._solution) | own)


def load_fits(fits: Fits, state: Mapping[str, Any]) -> None:
    state = _unpacked(state)
    job, fits._solution = _load(fits, state)

    def operand(rows: np.ndarray | None) -> Any:
        return None if rows is None else Broadcast(rows, (job.fits,), rows.shape[1], rows.dtype)

    arrays = map(operand, (job.start, job.lower, job.upper, job.sigma, job.data_covariance))
    fields = (
        state["shape"],
        job.points,
        tuple(map(operand, job.columns)),
        *arrays,
        state["weighted"],
        (),
        dict(state.get("units", ())),
        (),
    )
    fits._problem, fits._shared, fits._places = Problem._make(fields), state["shared"], state["places"]


def _packed(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return {"array": (value.dtype.str, value.shape, value.tobytes())}
    if isinstance(value, dict):
        return {key: _packed(item) for key, item in value.items()}
    return tuple(map(_packed, value)) if isinstance(value, tuple) else value


def _unpacked(value: Any) -> Any:
    if not isinstance(value, dict):
        return tuple(map(_unpacked, value)) if isinstance(value, tuple) else value
    if "array" not in value:
        return {key: _unpacked(item) for key, item in value.items()}
    dtype, shape, content = value["array"]
    return np.frombuffer(content, dtype).astype(np.dtype(dtype).newbyteorder("=")).reshape(shape)


def _save(result: Fit | Fits, job: Job, solution: Solution) -> dict[str, Any]:
    return {
        "format": _PICKLE_FORMAT,
        "fitter": result._fitter,
        "options": result._options._asdict(),
        "inputs": job._replace(whitening=None)._asdict(),
        "records": {
            name: solution.records[name] for name in solution.records.dtype.names or () if name not in _OPTIONAL
        },
        "optional": {name: solution.records[name] for name in _OPTIONAL},
        "rivals": solution.rivals,
        "trace": solution.trace,
    }


def _load(result: Fit | Fits, state: Mapping[str, Any]) -> tuple[Job, Solution]:
    if state.get("format") != _PICKLE_FORMAT:
        raise DataError(f"the result was saved in format {state.get('format')}; upgrade qlm_codegen to read it")
    result._fitter, result._options = state["fitter"], Options(**state["options"])
    job = Job(**state["inputs"])
    records = np.zeros(job.fits, result._fitter._kernels.record)
    optional = state.get("optional") or {"error": np.sqrt(state["records"]["covariance"].diagonal(axis1=1, axis2=2))}
    for name, values in (state["records"] | optional).items():
        records[name] = values
    return job, Solution(records, state["rivals"], state["trace"])
