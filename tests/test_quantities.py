"""Data with units."""

import pickle
import warnings

import astropy.units
import numpy as np
import pint
import pytest
from common import NOISY, X, both_ways, errors, fitter, line
from numpy.testing import assert_allclose

import qlm_codegen as qlm

ERRORS = [0.894427, 1.673320]  # of NOISY, with an absolute sigma of 2
MAKERS = {"astropy": astropy.units.Quantity, "pint": pint.UnitRegistry().Quantity}
pytestmark = [pytest.mark.parametrize("quantity", MAKERS.values(), ids=MAKERS), pytest.mark.filterwarnings("error")]


def measured(quantity):
    return {"x": quantity(X, "s"), "y": quantity(NOISY["y"], "m")}


def test_errors_are_converted_to_the_unit_of_the_observations(quantity):
    for options in (
        {"sigma": quantity(200, "cm")},
        {"sigma": quantity(np.full(4, 2000), "mm")},
        {"sigma": quantity(2, "m")},
        {"data_covariance": quantity(4e4 * np.eye(4), "cm**2")},
    ):
        for fit in both_ways(line(), measured(quantity), [0, 0], absolute_sigma=True, **options):
            assert_allclose(errors(fit), ERRORS, rtol=1e-5)


def test_predictors_are_converted_to_the_unit_of_the_fit(quantity):
    fits = line().fit_many(measured(quantity), [0, 0], sigma=quantity(2, "m"))
    for fit in (fits, fits[()], pickle.loads(pickle.dumps(fits)), line().fit(measured(quantity), [0, 0])):
        assert_allclose(fit.predict({"x": quantity([1000, 2000], "ms")}), [2.9, 5.1])
        with pytest.raises(qlm.DataError, match="'x' is in .* cannot be converted"):
            fit.predict({"x": quantity(1, "kg")})
    bands = [fits[()].predict({"x": 1}, band="prediction", sigma=sigma) for sigma in (quantity(200, "cm"), 2)]
    assert_allclose(*bands)


def test_a_unit_that_cannot_be_converted_is_named(quantity):
    with pytest.warns(UserWarning, match="sigma is in (kg|kilogram).*'y' is in m"):
        line().fit(measured(quantity), [0, 0], sigma=quantity(2, "kg"))
    with pytest.warns(UserWarning, match="sigma is in (cm|centimeter)"):
        fitter("a*x + b - y", "a b").fit(measured(quantity), [0, 0], sigma=quantity(2, "cm"))
    with pytest.warns(UserWarning, match="fixed for 'b' is in (cm|centimeter)"):
        line().fit(measured(quantity), [0, 0], fixed={"b": quantity(100, "cm")})


def test_the_drop_in_takes_sigma_as_scipy_does_and_says_so(quantity):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        _, covariance = qlm.curve_fit(
            lambda x, a, b: a * x + b, X, measured(quantity)["y"], sigma=quantity([2] * 4, "cm"), absolute_sigma=True
        )
    assert_allclose(np.sqrt(covariance.diagonal()), ERRORS, rtol=1e-5)
    assert any("sigma is in c" in str(warning.message) for warning in caught)
