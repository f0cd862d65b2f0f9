"""The regularised incomplete gamma and beta functions, and the inverse of the first."""

from collections.abc import Callable
from functools import partial

from .construct import Construct, Slope
from .nodes import Node, call, where
from .secants import Step, by_quadrature, quadrature

absolute, log, sqrt = (partial(call, name) for name in ("Abs", "log", "sqrt"))


def _shape_reach(a: Node, mean_ratio: Node, pole: Node | None = None) -> Node:
    """A tail goes as mean_ratio**a, and the middle moves by its own width as a does by sqrt(a)."""
    rate = absolute(log(mean_ratio)) + 1 / sqrt(1 + a)
    return 2 / (rate + 1 / pole if pole else rate)


def _gamma_shape_reach(a: Node, x: Node) -> Node:
    return _shape_reach(a, x / (a + 1))


def _gamma_reach(a: Node, x: Node) -> Node:
    return 2 * x / (2 + absolute(a - x) + sqrt(a))


def _beta_shape_reach(a: Node, b: Node, x: Node) -> Node:
    return _shape_reach(a, x * (a + b + 1) / (a + 1), a + b)


def _beta_reach(a: Node, b: Node, x: Node) -> Node:
    return 2 * x * (1 - x) / (2 + absolute(a - (a + b) * x) + sqrt(call("Min", a, b)))


def _of_smaller_tail(other: str, reach: Callable[..., Node]) -> Callable[[Step], Node]:
    """Near 1, a difference is taken between values of the other tail, which are small there."""

    def secant(step: Step) -> Node:
        return quadrature(
            step, reach(*step.args), where(step.f > 0.5, -step._replace(op=other).quotient, step.quotient)
        )

    return secant


def _gamma_tail(name: str, other: str, sign: int) -> Construct:
    return Construct(
        name,
        Slope(lambda f, a, x: sign * call("gammainc_slope", a, x), _of_smaller_tail(other, _gamma_shape_reach)),
        Slope(lambda f, a, x: sign * call("gamma_density", a, x), _of_smaller_tail(other, _gamma_reach)),
        arity=2,
        saturates=True,
        bounded=True,
        nonnegative=True,
    )


def _quantile_in_shape(x: Node, a: Node, p: Node) -> Node:
    return where(call("==", x, 0), 0, -call("gammainc_slope", a, x) / call("gamma_density", a, x))


# fmt: off
ENTRIES = [
    _gamma_tail("gammainc", "gammaincc", 1),
    _gamma_tail("gammaincc", "gammainc", -1),
    # For a small p it goes as p**(1/a).
    Construct("gammaincinv",
              Slope(_quantile_in_shape, by_quadrature(lambda a, p: 2 * a / (2 - log(p) / a))),
              Slope(lambda x, a, p: 1 / call("gamma_density", a, x),
                    by_quadrature(lambda a, p: call("Min", p * call("Min", a, 1), 1 - p))),
              arity=2, nonnegative=True, blows_up="pole"),
    Construct("betainc",
              Slope(lambda f, *args: call("betainc_slope", *args), _of_smaller_tail("betaincc", _beta_shape_reach)),
              Slope(lambda f, *args: call("betainc_by_b", *args),
                    _of_smaller_tail("betaincc", lambda a, b, x: _beta_shape_reach(b, a, 1 - x))),
              Slope(lambda f, *args: call("beta_density", *args), _of_smaller_tail("betaincc", _beta_reach)),
              arity=3, saturates=True, bounded=True, nonnegative=True),

    Construct("betaincc", internal=True, bounded=True),
    # The slopes in a and in b, and those in x.
    *(Construct(name, internal=True, bounded=True) for name in ("gammainc_slope", "betainc_slope", "betainc_by_b")),
    *(Construct(name, internal=True, blows_up="pole") for name in ("gamma_density", "beta_density")),
]
# fmt: on
