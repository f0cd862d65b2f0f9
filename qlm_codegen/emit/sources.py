"""The C of an extension module: a model's code and the whole solver, in one file or in parts to be compiled apart."""

from . import declarations, features, stack
from .code import Code
from .facts import facts
from .parts import Part, Parts, joined
from .resources import read

Files = dict[str, str]

# Parts that only direct the others' passes, and so are worth compiling quickly rather than well.
UNHURRIED = ("search.c",)


def extension(code: Code) -> str:
    """The model's side of an extension module, in one file."""
    parts = Parts(_features(code))
    model = parts.seam, facts(code), code.rows, code.q_slopes or _file("absent/q_slopes.c"), _stack(code)
    no_search = [] if code.guesses else [_file("absent/search.c")]
    rest = map(_file, ("absent/adjust.c", "python/shared.c", "python/passes.c", "python/bridge.c"))
    bridge = *_call(code), parts.inference, *rest
    return joined(_nameless(code), *model, *parts.solver(code.guesses), *no_search, *bridge)


def extension_apart(code: Code, shared: bool = False, inference: bool = False) -> tuple[Files, Files]:
    """The same in parts: the model's own, and those that are the same for every model of its shape."""
    parts, head = Parts(_features(code)), "#define QLM_APART\n" + _nameless(code)
    no_q = [] if code.q_slopes else [_file("absent/q_slopes.c")]
    own = {"rows.c": joined(head, parts.seam, facts(code), code.rows, _stack(code), *no_q)}
    if code.q_slopes:
        own["q_slopes.c"] = joined(head, parts.seam, Part(code.header), code.q_slopes)
    solver = {
        "loop.c": [parts.loop],
        "course.c": [parts.course],
        "passes.c": [
            parts.passes,
            parts.batch,
            parts.visit,
            *_call(code),
            _file("python/passes.c"),
            _file("python/bridge.c"),
        ],
        "stand_ins.c": [
            *_call(code),
            *[_file("absent/search.c")] * (not code.guesses),
            *[_file("absent/shared.c")] * (not shared),
            *[_file("absent/inference.c")] * (not inference),
            *[_file("absent/adjust.c")] * (not code.adjusts),
        ],
    }
    if shared:
        solver["shared.c"] = [parts.visit, parts.shared, *_call(code), _file("python/shared.c")]
    if inference:
        solver["inference.c"] = [parts.losses, *_call(code), parts.inference]
    if code.guesses:
        own["guesses.c"] = joined(head, parts.search_seam, code.guesses)
        solver["scans.c"] = [parts.search_seam, parts.sample, parts.scans, parts.reader, parts.spots]
        solver["search.c"] = [parts.search_seam, parts.sample, parts.search]
        spectrum = [parts.reader, parts.spectrum] if code.has_frequency else [_file("absent/spectrum.c")]
        solver["spectrum.c"] = [parts.search_seam, parts.sample, *spectrum]
    common = parts.seam, parts.common, _file("solver/entries.h")
    return own, {name: joined(head, *common, *each) for name, each in solver.items()}


def wrapper() -> Files:
    """Python's side of an extension module, which is the same for every model."""
    return {"_kernel.pyx": read("python/_kernel.pyx"), "qlm_bridge.h": declarations.bridge_header()}


def _features(code: Code) -> frozenset[str]:
    """They go by the shape alone, so that its solver serves every model."""
    return features.ALL | {"shared", "python", "accuracy"} | features.needed_by(code.spec)


def _nameless(code: Code) -> str:
    """The opening of a file that has no header, in which only the model's shape shows."""
    shape, chosen = code.shape, _features(code)
    lines = [
        "#include <stddef.h>",
        f"#define ANY_NUM_PARAMS {shape.parameters}",
        *(f"#define {name} {value}" for name, value in features.switches(chosen).items()),
        # Python gives a kernel a large stack, so even the largest model can have AVX2.
        f"#define QLM_WIDEST {max(stack.widest_lanes(shape), 32)}",
        read("lanes/width.h"),
        declarations.public_types("any", shape, chosen),
        declarations.preamble("any", shape, chosen, stack.module_buffers(shape)),
    ]
    return "\n".join(lines)


def _call(code: Code) -> list[Part]:
    return [Part(declarations.bridge_header()), Part(declarations.bridge_types(code.shape)), _file("python/call.h")]


def _stack(code: Code) -> Part:
    return Part(f"QLM_CONSTANT size_t qlm_stack_lanes = {stack.lanes_of_one_fit(code.shape)};\n")


def _file(template: str) -> Part:
    return Part(read(template))
