"""The choices, endings and defaults that Python and the emitted C share. A position is a C enum's value."""

from typing import NamedTuple


class Term(NamedTuple):
    name: str
    meaning: str

    @property
    def constant(self) -> str:
        """The C name, without the model's prefix."""
        return self.name.upper().replace("-", "_")


METHODS = (
    Term("adaptive", "the q-step in a scaled trust region; always ends at q = 1"),
    Term("paper", "the published loop: q fixed, damping unscaled"),
    Term("gauss-newton", "its limit for no damping, with a safeguarded step length"),
    Term("steepest-descent", "its limit for infinite damping, with a safeguarded step length"),
)
LOSSES = (
    Term("linear", "least squares"),
    Term("huber", "quadratic up to loss_scale, linear beyond"),
    Term("soft_l1", "a smooth form of huber"),
    Term("cauchy", "logarithmic beyond loss_scale"),
    Term("poisson", "maximum likelihood for counts"),
)
STATES = (
    Term("free", "estimated, with an error"),
    Term("fixed", "held; its error is 0"),
    Term("bound", "pressed against a bound; its error is NaN"),
    Term("unidentifiable", "the data cannot determine it; its error is infinite"),
)
FAULTS = (
    Term("no-fault", "the fit did not fail on its account"),
    Term("runs-away", "the cost does not rise however large it grows"),
    Term("no-effect", "it has no effect here, though it has one elsewhere"),
    Term("unsettled", "its slope promises a fall that the steps did not reach"),
    Term("drowned", "its term all but cancels with others, and rounding hides the rest"),
)
# Bits, so a third would need a gap before it.
CAVEATS = (
    Term("no-caveat", "The search came to its end, and saw no pattern in what is left."),
    Term(
        "pattern-left",
        "The residuals are plainly not noise: the model lacks something, or the search missed a better minimum.",
    ),
    Term(
        "effort-spent",
        "The search ran out of effort, so a better minimum may exist. Try a start, bounds, or another seed.",
    ),
)
STATUSES = (
    Term("converged", "The fit reached a minimum."),
    Term("max_iterations", "The iteration limit was reached. Try a better start, a search, or a higher limit."),
    Term("stalled", "No step lowers the cost, yet this is no minimum. Try another start, bounds, or a search."),
    Term("flat", "The cost is level here, so the slopes show no way down. Try a better start, or a search."),
    Term("not_finite", "The model or its slope is not finite at the start. Start inside the model's domain."),
    Term("bad_data", "The data holds NaN or infinity, or a sigma that is not positive."),
    Term("too_few_points", "There are fewer usable points than free parameters."),
    Term("bad_input", "The start is not finite or lies outside the bounds, or an option is invalid."),
    Term("out_of_range", "The data is too small to be squared at this precision. Rescale it."),
    Term("interrupted", "The fit was stopped from outside."),
    Term("no_signal", "The series is noise about a level, so its batch gave it up. Fit it by itself to insist."),
)
# The choices that only Python has.
ERRORS = ("standard", "sandwich")
INTERVALS = ("wald", "profile", "bootstrap", "posterior")
BOOTSTRAPS = ("residuals", "pairs", "wild", "parametric")
STATE = {term.name: code for code, term in enumerate(STATES)}
STATUS = {term.name: code for code, term in enumerate(STATUSES)}
# A fit with one of these never began.
REFUSALS = frozenset(STATUS[name] for name in ("bad_data", "too_few_points", "bad_input"))


def defaults(dtype: str, parameters: int, has_states: bool = False) -> dict[str, float]:
    """A digit costs an integrator far more than it does a quadrature, and no fit can use many more than it has."""
    rtol, tolerance = ((1e-7, 1e-5), (1e-11, 1e-7)) if has_states else ((1e-10, 1e-6), (1e-15, 1e-7))
    return {
        "tolerance": tolerance[dtype != "float64"],
        "sse_tolerance": 0.0,
        "damping": 1e-3,
        "increase": 10.0,
        "decrease": 0.1,
        "loss_scale": 1.0,
        "rtol": rtol[dtype != "float64"],
        "atol": 0.0,
        "max_iterations": 1000 + 100 * parameters,
    }
