"""trace_model on functions that need the second trace."""

import numpy as np
import pytest
from scipy import special
from traced_functions import EVEN, ODD, both_traced, clipped, fixed_mask, global_fit, plateau, slices

import qlm_codegen as qlm

pytestmark = pytest.mark.filterwarnings("error")


def doubled(x, a):
    y = alias = a * x
    y *= 2
    return alias


@pytest.mark.parametrize(
    ("function", "formula"),
    [
        (doubled, "a*x*2"),
        (clipped, "where(a*sin(k*x) + c/3 < 0, 0, a*sin(k*x) + c/3)"),
        (plateau, "where(x >= x0, a*exp(-(x - x0)/k), where(x < x0, a, 0))"),
        (lambda x, s: np.interp(x - s, np.arange(4), EVEN), "interp(x - s, [0, 1, 2, 3], [1, 3, 2, 0.5])"),
        (lambda x, a, b: np.interp(x, [0, b], [a, 1]), "interp(x, [0, b], [a, 1])"),
        (both_traced, "a*convolve(exp(-t/k), exp(-(t - w)**2))"),
        (
            lambda x, k: np.convolve(x, k**x / np.sum(k**x), "same"),
            "convolve_centred(x, k**x/convolve_periodic(k**x, 1))",
        ),
        (lambda x, a: special.lambertw(a * x).real, "re(lambertw(a*x))"),
    ],
)
def test_traced_models(function, formula):
    assert qlm.trace_model(function).formula == f"y ~ {formula}"


def test_a_traced_model_keeps_the_order_of_its_predictors():
    assert qlm.trace_model(lambda x, a: a * x[1] + x[0], predictors=["u", "v"]).columns == ("u", "v", "y")


@pytest.mark.parametrize(
    ("function", "reason"),
    [
        (lambda x, a: np.convolve(a * x, ODD, "same"), "closes over an array"),
        (lambda x, a: a * x / len(x), "number of rows"),
        (lambda x, a: a * (x[1] - x[0]) * x, "positions"),
        (lambda x, a: np.roll(a * x, 1), "positions"),
        (slices, "positions"),
        (fixed_mask, "data of any length"),
        (global_fit, "positions"),
    ],
)
def test_what_a_model_cannot_hold(function, reason):
    with pytest.raises(qlm.ModelError, match=reason):
        qlm.trace_model(function)
