"""Puts a model's code and the solver's templates together: in one file, or in parts to be compiled apart."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from ..runtime.abi import vocabulary
from . import declarations, stack
from .code import Code
from .kernels import Kernels
from .names import c_names, comment
from .resources import read, render, template_root

Files = dict[str, str]


class _Part(NamedTuple):
    text: str
    # The math templates that the text calls.
    functions: Iterable[str] = ()


def _part(folder: str, files: str, *functions: str) -> _Part:
    return _Part("\n".join(read(f"{folder}/{name}") for name in files.split()), functions)


# A .c file belongs to one part. A .h file has types and small functions, and each part compiles those that it calls.
_SEAM, _SEARCH_SEAM = _part("solver", "seam.h"), _part("search", "seam.h")
_COMMON = _part("solver", "problem.h factor.h pass.h state.h stage.h run.h survey.h doubt.h entries.h")
_LOOP = _part("solver", "factor.c step.c loop.c run.c result.c doubt.c")
_COURSE = _part("solver", "scrutiny.c inquiry.c probe.c redundancy.c walk.c kink.c verdict.c course.c")
_PASSES = _part("solver", "loss.c measure.c batch.c evaluate.c", "log", "log1p")
_SAMPLE = _part("search", "sample.h")
_SCANS = _part("search", "sample.c draw.c scan.c", "exp")
_SEARCH = _part("search", "pool.c explore.c search.c")
_BRIDGE = _part("python", "passes.c bridge.c")
_CLOSED_FORM = _part("solver", "closed_form.c")
_NO_Q, _NO_SEARCH = _part("absent", "q.c"), _part("absent", "search.c")
_NEEDS = re.compile(r"/\* Needs: (.*) \*/\n")


def library(code: Code) -> Files:
    """The header and source for embedding."""
    spec, shape, name = code.spec, code.shape, code.spec.name
    labels = [comment(column if part == "real" else f"{part}({column})") for column, part in spec.inputs]
    formula = [comment(line) for line in spec.formula.splitlines()]
    values = {
        "name": name,
        "NAME": name.upper(),
        "real": declarations.c_real(shape),
        "formula": formula,
        "parameters": [comment(parameter) for parameter in spec.parameters],
        "inputs": list(zip(c_names(spec).inputs, labels)),
        "outputs": spec.outputs,
        "types": declarations.public_types(name, shape),
        "defaults": vocabulary.defaults(code.dtype, shape.parameters),
        "stack": stack.bounds(shape),
    }
    opening = "".join(f"/* {line} */\n" for line in formula) + f'\n#include "{name}.h"\n\n'
    parts = [*_whole(code), _Part(render("api/functions.c.jinja", **values))]
    return {
        f"{name}.h": render("api/model.h.jinja", **values),
        f"{name}.c": _file(opening + declarations.preamble(name, shape), *parts),
    }


def extension(code: Code) -> str:
    """The model's side of an extension module, in one file."""
    return _file(_nameless(code), *_whole(code), _stack(code), *_bridge(code))


def extension_apart(code: Code) -> tuple[Files, Files]:
    """The same in parts: the model's own, and those that are the same for every model of its shape."""
    head = "#define QLM_APART\n" + _nameless(code)
    own = {"rows.c": _file(head, _SEAM, _CLOSED_FORM, code.rows, _stack(code), *[_NO_Q] * (not code.q_slopes))}
    if code.q_slopes:
        own["q_slopes.c"] = _file(head, _SEAM, code.q_slopes)
    solver = {"loop.c": [_LOOP], "course.c": [_COURSE], "passes.c": [_PASSES, *_bridge(code)], "search.c": [_NO_SEARCH]}
    if code.guesses:
        own["guesses.c"] = _file(head, _SEARCH_SEAM, code.guesses)
        solver |= {"scans.c": [_SEARCH_SEAM, _SAMPLE, _SCANS], "search.c": [_SEARCH_SEAM, _SAMPLE, _SEARCH]}
    return own, {name: _file(head, _SEAM, _COMMON, *parts) for name, parts in solver.items()}


def wrapper() -> Files:
    """Python's side of an extension module, which is the same for every model."""
    return {"_kernel.pyx": read("python/_kernel.pyx"), "qlm_bridge.h": declarations.bridge_header()}


def _whole(code: Code) -> list[_Part | Kernels]:
    search = [_SEARCH_SEAM, code.guesses, _SAMPLE, _SCANS, _SEARCH] if code.guesses else [_NO_SEARCH]
    return [_SEAM, _CLOSED_FORM, code.rows, code.q_slopes or _NO_Q, _COMMON, _LOOP, _COURSE, _PASSES, *search]


def _nameless(code: Code) -> str:
    """The opening of a file that has no header, in which only the model's shape shows."""
    types, preamble = declarations.public_types("any", code.shape), declarations.preamble("any", code.shape)
    return f"#include <stddef.h>\n#define ANY_NUM_PARAMS {code.shape.parameters}\n{types}\n{preamble}"


def _bridge(code: Code) -> list[_Part]:
    return [_Part(declarations.bridge_header()), _Part(declarations.bridge_types(code.shape)), _BRIDGE]


def _stack(code: Code) -> _Part:
    return _Part(f"QLM_CONSTANT size_t qlm_stack_lanes = {stack.lanes_of_one_fit(code.shape)};\n")


def _file(opening: str, *parts: _Part | Kernels) -> str:
    lanes = (path.read_text("utf-8") for path in sorted((template_root() / "lanes").glob("*.c")))
    functions = _math({name for part in parts for name in part.functions}, {})
    return "\n".join([opening, *lanes, *functions.values(), *(part.text for part in parts)])


def _math(names: Iterable[str], texts: dict[str, str]) -> dict[str, str]:
    """Adds each named function's template to texts, after those that it needs."""
    for name in sorted(names):
        if name not in texts:
            text = read(f"math/{name}.c")
            if needs := _NEEDS.match(text):
                _math(needs[1].split(", "), texts)
            texts[name] = _NEEDS.sub("", text)
    return texts
