"""From a model's graphs to its own C, which is all that one model does not share with others of its shape."""

from typing import NamedTuple

from ..calculus.analysis import Graphs
from ..runtime.spec import Spec
from . import adjusting, equations, kernels, stack
from .guesses import guesses
from .kernels import Kernels
from .series import ROOM_LANES


class Code(NamedTuple):
    spec: Spec
    dtype: str
    rows: Kernels
    q_slopes: Kernels | None
    guesses: Kernels | None
    has_frequency: bool
    shape: stack.Shape
    evaluations: int
    # What the kernels of differential equations declare to one another.
    header: str
    # As in calculus.equations.
    shifts: int
    # Whether it has errors in x.
    adjusts: bool

    @property
    def series(self) -> int:
        """The lanes of workspace for each row."""
        kept = max(self.rows.series, self.q_slopes.series if self.q_slopes else 0)
        return kept and kept + sum(name in self.spec.feeds for name, _ in self.spec.inputs) + ROOM_LANES


def print_code(graphs: Graphs, dtype: str) -> Code:
    spec, adjusts = graphs.spec, graphs.leans is not None
    solved = equations.solved_columns(spec, graphs.equations) if graphs.equations else ()
    wider, flight = spec._replace(inputs=spec.inputs + solved), equations.Flight("", 0, 0)
    rows = kernels.values_and_slopes(wider, dtype, graphs.slopes, adjusts)
    bent = kernels.q_slopes(wider, dtype, graphs.q_slopes, adjusts) if graphs.q_slopes else None
    if graphs.equations:
        flight, integrator = equations.integrator(spec, dtype, graphs.equations)
        rows, bent = rows.after(integrator), bent and bent.after(equations.q_fields(spec, dtype, graphs.equations))
    if graphs.leans:
        adjustment, spec = adjusting.adjustment(spec, dtype, graphs.leans), adjusting.widened(spec, graphs.leans)
        rows, bent = rows.after(adjustment), bent and bent.after(adjustment)
    draws = guesses(spec, dtype, graphs.guesses) if graphs.guesses else None
    shape = stack.Shape(
        parameters=len(spec.parameters),
        columns=len(spec.inputs),
        outputs=spec.outputs,
        real_bytes=4 if dtype == "float32" else 8,
        temporaries=max(rows.temporaries, bent.temporaries if bent else 0),
        guess_temporaries=draws.temporaries if draws else 0,
        tables=len(spec.table_inputs),
        flight=(flight.lanes, flight.lanes_a_vector),
    )
    shifts = graphs.equations.shifts if graphs.equations else 0
    has_frequency = bool(graphs.guesses and graphs.guesses.angles)
    return Code(
        spec, dtype, rows, bent, draws, has_frequency, shape, graphs.evaluations, flight.header, shifts, adjusts
    )
