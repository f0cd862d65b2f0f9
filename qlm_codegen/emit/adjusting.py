"""The kernels of a model with errors in x: its own, behind the adjustment of each row."""

from ..calculus.analysis import Leans
from ..runtime.spec import Spec
from . import kernels
from .kernels import Kernels
from .resources import read


def widened(spec: Spec, leans: Leans) -> Spec:
    """With the columns that templates/inference/adjust.c reads after the model's own."""
    names = [f"error of {spec.inputs[c][0]}" for c in leans.columns] + [f"sigma {k}" for k in range(spec.outputs)]
    return spec._replace(inputs=spec.inputs + tuple((name, "real") for name in names))


def adjustment(spec: Spec, dtype: str, leans: Leans) -> Kernels:
    """What goes before each kernel."""
    own, count = kernels.leans(spec, dtype, leans.table), len(leans.columns)
    bare = [int(side is None) for side, split in zip(spec.observations, spec.is_complex) for _ in range(1 + split)]
    facts = [
        f"#define QLM_UNCERTAIN {count}",
        f"static const unsigned short qlm_uncertain[] = {{{', '.join(map(str, leans.columns))}}};",
        f"static const unsigned char qlm_is_bare[] = {{{', '.join(map(str, bare))}}};",
    ]
    # The lanes of its four footings, its station and its scratch.
    state = (4 * (2 * spec.outputs + 4) + spec.outputs + 8 + count) * (count + 2)
    return Kernels(
        "\n".join([*facts, "", own.text, read("inference/adjust.c")]), own.functions, own.temporaries + state
    )
