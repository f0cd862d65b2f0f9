"""Puts the templates and a model's kernels together into whole source files."""

import re
from collections.abc import Collection, Iterable
from typing import TYPE_CHECKING, Any

from ..runtime.abi import vocabulary
from . import stack
from .guesses import guesses
from .kernels import Kernels, kernels
from .names import c_names, comment
from .resources import read, render, template_root

if TYPE_CHECKING:
    from ..model.checked import CheckedModel as Model

# What an extension module can do without, and so compiles only on first use.
PARTS = ("q", "search")

_SOLVER = ["problem", "factor", "loss", "measure", "state", "step", "survey", "loop", "run", "result", "doubt"]
_SOLVER += ["inquiry", "probe", "redundancy", "walk", "kink", "verdict", "batch", "evaluate"]
_SEARCH = ["roles", "sample", "draw", "scan", "pool", "explore", "search"]
_NEEDS = re.compile(r"/\* Needs: (.*) \*/\n")


def library(model: "Model", dtype: str) -> dict[str, str]:
    """The header and source for embedding."""
    name = model._spec.name
    values, body = _solver(model, dtype, PARTS)
    opening = "".join(f"/* {line} */\n" for line in values["formula"]) + f'\n#include "{name}.h"\n'
    return {
        f"{name}.h": render("api/model.h.jinja", **values),
        f"{name}.c": "\n".join([opening, body, render("api/functions.c.jinja", **values)]),
    }


def extension(model: "Model", dtype: str, parts: Collection[str]) -> dict[str, str]:
    """The model's side of an extension module."""
    values, body = _solver(model, dtype, parts)
    pieces = [render("api/model.h.jinja", **values), body, f"#define QLM_STACK_LANES {values['stack_lanes']}\n"]
    pieces += [read("python/passes.c"), read("python/bridge.c")]
    return {"qlm_bridge.c": "\n".join(pieces), "qlm_bridge.h": read("python/qlm_bridge.h")}


def wrapper() -> dict[str, str]:
    """Python's side of an extension module, which is the same for every model."""
    return {name: read(f"python/{name}") for name in ("_kernel.pyx", "qlm_bridge.h")}


def _solver(model: "Model", dtype: str, parts: Collection[str]) -> tuple[dict[str, Any], str]:
    """The values that the templates take, and all the private C."""
    spec = model._spec
    own = kernels(model, dtype, ["slopes", "q_slopes"] if "q" in parts else ["slopes"])
    search = _search(model, dtype) if "search" in parts else Kernels("", set(), 0)
    real_bytes = 4 if dtype == "float32" else 8
    shape = stack.Shape(
        len(spec.parameters), len(spec.inputs), spec.outputs, real_bytes, own.temporaries, search.temporaries
    )
    labels = [comment(name if part == "real" else f"{part}({name})") for name, part in spec.inputs]
    values = {
        "name": spec.name,
        "NAME": spec.name.upper(),
        "real": "float" if dtype == "float32" else "double",
        "formula": [comment(line) for line in spec.formula.splitlines()],
        "parameters": [comment(name) for name in spec.parameters],
        "inputs": list(zip(c_names(model).inputs, labels)),
        "outputs": spec.outputs,
        "has_q": "q" in parts,
        "has_search": bool(search.text),
        "enums": {
            "status": vocabulary.STATUSES,
            "method": vocabulary.METHODS,
            "loss": vocabulary.LOSSES,
            "state": vocabulary.STATES,
            "fault": vocabulary.FAULTS,
        },
        "defaults": vocabulary.defaults(dtype, len(spec.parameters)),
        "stack": stack.bounds(shape),
        "stack_lanes": stack.lanes_of_one_fit(shape),
        "max_lane_bytes": stack.widest_lanes(shape),
    }
    pieces = [
        render("api/preamble.c.jinja", **values),
        *(path.read_text("utf-8") for path in sorted((template_root() / "lanes").glob("*.c"))),
        *_math({"log", "log1p", *own.functions, *search.functions}, {}).values(),
        "/* ---- The model ---- */\n",
        own.text,
        *(read(f"solver/{name}.c") for name in _SOLVER),
        search.text,
    ]
    return values, "\n".join(filter(None, pieces))


def _search(model: "Model", dtype: str) -> Kernels:
    own = guesses(model, dtype)
    first, *rest = (read(f"search/{name}.c") for name in _SEARCH)
    return own._replace(text="\n".join([first, own.text, *rest]))


def _math(names: Iterable[str], texts: dict[str, str]) -> dict[str, str]:
    """Adds each named function's template to texts, after those that it needs."""
    for name in sorted(names):
        if name not in texts:
            text = read(f"math/{name}.c")
            if needs := _NEEDS.match(text):
                _math(needs[1].split(", "), texts)
            texts[name] = _NEEDS.sub("", text)
    return texts
