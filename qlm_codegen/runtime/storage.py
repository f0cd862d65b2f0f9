"""The stored forms of results.

A pickle holds the keys that are listed here and no others, with arrays as named bytes. So it outlives changes to our
classes and to NumPy. A key that older readers can ignore needs no new format.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from .abi.kernels import Job
from .abi.options import Options
from .errors import DataError
from .inference.draws import Draws
from .inference.estimate import Compiled, Origin
from .inputs.problem import Problem
from .solve.solving import Solution

JSON_FORMAT = 1
# Format 2 has tables, and format 3 has priors, errors in x or sandwich errors. A result is in the first that holds it.
PICKLE_FORMATS = (1, 2, 3)
# `Samples` have formats of their own.
DRAWS_FORMAT = 1
_DRAWS_KEYS = ("source", "values", "warnings", "failed", "unknown", "chains", "rhat", "ess")
# The keys of each section of a pickle. One of an early format may lack the section "optional", or its "caveats"; the
# keys "units", "tables" and "priors"; and the options from "aim_q" on.
SECTIONS = {
    "options": [
        *("method", "loss", "max_iterations", "absolute_sigma", "nan_policy", "seed", "tolerance", "sse_tolerance"),
        *("damping", "increase", "decrease", "loss_scale", "q", "search", "trace", "aim_q", "rtol", "atol"),
        *("errors", "uncertain"),
    ],
    "inputs": ["fits", "points", "columns", "start", "lower", "upper", "sigma", "data_covariance", "tables", "priors"],
    "records": ["values", "covariance", "sse", "cost", "points", "dof", "iterations", "status", "state"],
    "optional": ["error", "fault", "caveats"],
}


def strict(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: strict(item) for key, item in value.items()}
    if isinstance(value, list | np.ndarray):
        return [strict(item) for item in (value if isinstance(value, list) else value.tolist())]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def save_fit(fitter: Compiled, options: Options, record: Any, origin: Origin) -> dict[str, Any]:
    assert origin.job is not None
    state = _save(fitter, options, origin.job, Solution(np.array([record]), origin.rivals, origin.trace), origin.units)
    return _packed(state | {"weighted": origin.weighted, "borrowed": origin.borrowed, "joint": origin.joint})


def load_fit(state: Mapping[str, Any]) -> tuple[Compiled, Options, bytes, Origin]:
    options, job, (records, rivals, trace), units = _load(state)
    origin = Origin(job, b"", state["weighted"], units, state["borrowed"], rivals, trace, state["joint"])
    return state["fitter"], options, records.tobytes(), origin


def save_fits(
    fitter: Compiled,
    problem: Problem,
    options: Options,
    solution: Solution,
    shared: tuple[int, ...],
    places: np.ndarray | None,
) -> dict[str, Any]:
    state = _save(fitter, options, problem.job(0, problem.fits), solution, problem.units)
    return _packed(state | {"weighted": problem.weighted, "shape": problem.shape, "shared": shared, "places": places})


def load_fits(
    state: Mapping[str, Any],
) -> tuple[Compiled, Problem, Options, Solution, tuple[int, ...], np.ndarray | None]:
    options, job, solution, units = _load(state)
    problem = Problem.of(job, state["shape"], state["weighted"])._replace(units=units)
    return state["fitter"], problem, options, solution, state["shared"], _unpacked(state["places"])


def save_draws(fitter: Compiled, draws: Draws) -> dict[str, Any]:
    return _packed({"format": DRAWS_FORMAT, "fitter": fitter} | {key: getattr(draws, key) for key in _DRAWS_KEYS})


def load_draws(state: Mapping[str, Any]) -> tuple[Compiled, Draws]:
    require_format(state, (DRAWS_FORMAT,))
    return state["fitter"], Draws(**{key: _unpacked(state[key]) for key in _DRAWS_KEYS})


def require_format(state: Mapping[str, Any], known: tuple[int, ...]) -> None:
    if state.get("format") not in known:
        raise DataError(f"the result was saved in format {state.get('format')}; upgrade qlm_codegen to read it")


def _save(fitter: Compiled, options: Options, job: Job, solution: Solution, units: Mapping[str, str]) -> dict[str, Any]:
    is_third = job.priors is not None or options.uncertain or options.errors != "standard"
    return {
        "format": 3 if is_third else 2 if job.tables else 1,
        "fitter": fitter,
        "options": {key: getattr(options, key) for key in SECTIONS["options"]},
        "inputs": {key: getattr(job, key) for key in SECTIONS["inputs"]},
        "records": {key: solution.records[key] for key in SECTIONS["records"]},
        "optional": {key: solution.records[key] for key in SECTIONS["optional"]},
        "rivals": solution.rivals,
        "trace": solution.trace,
        "units": tuple(units.items()),
    }


def _load(state: Mapping[str, Any]) -> tuple[Options, Job, Solution, dict[str, str]]:
    require_format(state, PICKLE_FORMATS)

    def section(name: str) -> dict[str, Any]:
        return {key: _unpacked(state[name][key]) for key in SECTIONS[name] if key in state[name]}

    job, figures = Job(**section("inputs")), section("records")
    if "optional" in state:
        figures |= section("optional")
    else:
        figures["error"] = np.sqrt(figures["covariance"].diagonal(axis1=1, axis2=2))
    records = np.zeros(job.fits, state["fitter"]._kernels.record)
    for name, values in figures.items():
        records[name] = values
    solution = Solution(records, _unpacked(state["rivals"]), _unpacked(state["trace"]))
    return Options(**section("options")), job, solution, dict(state.get("units", ()))


def _packed(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return {"array": (value.dtype.str, value.shape, value.tobytes())}
    if isinstance(value, dict):
        return {key: _packed(item) for key, item in value.items()}
    return tuple(map(_packed, value)) if isinstance(value, tuple) else value


def _unpacked(value: Any) -> Any:
    if not isinstance(value, dict):
        return tuple(map(_unpacked, value)) if isinstance(value, tuple) else value
    dtype, shape, content = value["array"]
    return np.frombuffer(content, dtype).astype(np.dtype(dtype).newbyteorder("=")).reshape(shape)
