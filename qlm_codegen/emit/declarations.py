"""The C declarations of the types and constants that `runtime.abi` describes."""

from collections.abc import Collection, Mapping
from typing import Any

from ..runtime.abi import layouts, vocabulary
from . import stack
from .features import left_out
from .resources import render

# Only a fit in time slices shows that it is running, so Python has no such status.
STATUSES = (*vocabulary.STATUSES, vocabulary.Term("running", "A fit in time slices has not ended yet."))
_ENUMS = {
    "status": STATUSES,
    "method": vocabulary.METHODS,
    "loss": vocabulary.LOSSES,
    "state": vocabulary.STATES,
    "fault": vocabulary.FAULTS,
    "caveat": vocabulary.CAVEATS,
}
_EXTENTS = {"": "", "each": "[{n}]", "square": "[{n} * {n}]", "triangle": "[{n} * ({n} + 1) / 2]"}


def c_real(shape: stack.Shape) -> str:
    return "float" if shape.real_bytes == 4 else "double"


def public_types(name: str, shape: stack.Shape, features: Collection[str]) -> str:
    """The enums, the options and the result. <NAME>_NUM_PARAMS must be defined before them."""
    n = f"{name.upper()}_NUM_PARAMS"
    options, result = (_struct(kind, name, n, shape, left_out(features)) for kind in ("options", "result"))
    enums = _enums(features)
    return render("api/types.h.jinja", name=name, NAME=name.upper(), enums=enums, options=options, result=result)


def preamble(name: str, shape: stack.Shape, features: Collection[str], buffers: Mapping[str, object]) -> str:
    """What the solver's C takes as given, after the public types of that name."""
    enums, python = _enums(features), "python" in features
    # A module's calls all have options, so its solver serves models with and without states.
    dtype, has_states = "float32" if shape.real_bytes == 4 else "float64", any(shape.flight) and not python
    defaults = vocabulary.defaults(dtype, shape.parameters, has_states)
    constants = {
        "DEFAULT_TOLERANCE": f"QLM_R({defaults['tolerance']})",
        "DEFAULT_RTOL": f"QLM_R({defaults['rtol']})",
        "DEFAULT_ITERATIONS": defaults["max_iterations"],
    }
    return render(
        "api/preamble.c.jinja",
        name=name,
        shape=shape,
        python=python,
        constants={**buffers, **constants, "RIVALS": layouts.RIVALS},
        types=["options", "result", *enums],
        enums=[
            *([f"QLM_{term.constant}" for term in terms] for terms in enums.values()),
            *[_constants(layouts.Start, "QLM_START_")] * ("shared" in features or "search" in features),
        ],
        structs=[_struct(kind, "qlm", "QLM_N", shape) for kind in ("iterate", "rival") if python],
    )


def bridge_header() -> str:
    enums = [_constants(layouts.Task, "QLM_TASK_"), _constants(layouts.Care, "QLM_CARE_")]
    return render("python/qlm_bridge.h.jinja", enums=enums)


def bridge_types(shape: stack.Shape) -> str:
    return "\n\n".join(_struct(kind, "qlm", "QLM_N", shape) for kind in ("record", "asked", "part", "chains")) + "\n"


def _enums(features: Collection[str]) -> dict[str, tuple[vocabulary.Term, ...]]:
    return {kind: terms for kind, terms in _ENUMS.items() if kind not in left_out(features)}


def _constants(enum: Any, prefix: str) -> list[str]:
    return [f"{prefix}{member.name} = {member.value}" for member in enum]


def _struct(kind: str, name: str, n: str, shape: stack.Shape, without: Collection[str] = ()) -> str:
    """The typedef <name>_<kind>, of the layout that is called so."""
    lines = ["typedef struct {"]
    for field in getattr(layouts, kind.upper()):
        if field.name in without:
            continue
        is_named = field.kind == "enum" or not isinstance(field.kind, str)
        c_type = f"{name}_{field.name}" if is_named else c_real(shape) if field.kind == "real" else field.kind
        note = f" /* {field.note.format(name=name)} */" if field.note else ""
        lines.append(f"    {c_type} {field.name}{_EXTENTS[field.extent].format(n=n)};{note}")
    return "\n".join([*lines, f"}} {name}_{kind};"])
