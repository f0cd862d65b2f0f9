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
from .inference.estimate import Compiled, Origin
from .inputs.operands import Broadcast
from .inputs.problem import Problem
from .solve.solving import Solution

JSON_FORMAT = 1
# Format 2 has tables. A result that has none stays in format 1.
PICKLE_FORMATS = (1, 2)
# The keys of each section of a pickle. One of this format may lack the section "optional", or its "caveats"; the keys
# "units" and "tables"; and the options "aim_q", "rtol" and "atol".
SECTIONS = {
    "options": [
        *("method", "loss", "max_iterations", "absolute_sigma", "nan_policy", "seed", "tolerance", "sse_tolerance"),
        *("damping", "increase", "decrease", "loss_scale", "q", "search", "trace", "aim_q", "rtol", "atol"),
    ],
    "inputs": ["fits", "points", "columns", "start", "lower", "upper", "sigma", "data_covariance", "tables"],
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

    def operand(rows: np.ndarray | None) -> Any:
        return None if rows is None else Broadcast(rows, (job.fits,), rows.shape[1], rows.dtype)

    arrays = {name: operand(getattr(job, name)) for name in ("start", "lower", "upper", "sigma", "data_covariance")}
    columns, arrays["tables"] = (tuple(map(operand, each)) for each in (job.columns, job.tables))
    problem = Problem(state["shape"], job.points, columns, weighted=state["weighted"], units=units, **arrays)
    return state["fitter"], problem, options, solution, state["shared"], _unpacked(state["places"])


def _save(fitter: Compiled, options: Options, job: Job, solution: Solution, units: Mapping[str, str]) -> dict[str, Any]:
    return {
        "format": PICKLE_FORMATS[bool(job.tables)],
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
    if state.get("format") not in PICKLE_FORMATS:
        raise DataError(f"the result was saved in format {state.get('format')}; upgrade qlm_codegen to read it")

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
