"""Reports, plots and stored results."""

import json
import pickle

import numpy as np
import pytest
from common import NOISY, fitter, line, noisy_decay, offset_decay
from matplotlib import pyplot
from numpy.testing import assert_allclose, assert_array_equal

import qlm_codegen as qlm
from qlm_codegen.runtime.display.report import rounded


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [(0.71638, 0.0234, "0.716"), (12345.6, 996, "12300"), (-1e-5, 0.5, "0.00"), (2.0004e-9, 3.1e-12, "2.0004e-09")],
)
def test_values_are_rounded_to_their_errors(value, error, text):
    assert rounded(value, error) == text


def test_names_are_escaped_in_a_notebook():
    html = fitter("y ~ `<b>`*x", ["<b>"]).fit(NOISY, [1])._repr_html_()
    assert "<td>&lt;b&gt;</td>" in html
    assert "<b>" not in html


def test_the_plot_shows_the_data_the_curve_and_the_residuals():
    fit = line().fit(NOISY, [0, 0])
    top, below = fit.plot().axes
    curve = next(each for each in top.lines if each.get_label() == "fit")
    assert_allclose(curve.get_ydata(), 2.2 * curve.get_xdata() + 0.7)
    assert_allclose(np.float64(top.lines[0].get_ydata()), NOISY["y"])
    assert_allclose(below.lines[-1].get_ydata(), -fit.residuals)
    assert fit.plot(top) is top.figure
    pyplot.close("all")


def test_results_pickle_whole():
    data = noisy_decay(shape=(2, 3))
    fits = offset_decay().fit_many(data, [1, 1, 1], sigma=1 + data["x"], bounds={"c": (None, 0.99)}, shared="k")
    fit = offset_decay().fit(data | {"y": data["y"][0, 0]}, trace=True)
    for before, after in ((fit, pickle.loads(pickle.dumps(fit))), (fits[1, 2], pickle.loads(pickle.dumps(fits))[1, 2])):
        assert json.dumps(after.to_dict(), allow_nan=False) == json.dumps(before.to_dict())
        assert_array_equal(after.residuals, before.residuals)
    assert_array_equal(pickle.loads(pickle.dumps(fit)).trace.values, fit.trace.values)


def test_a_pickle_keeps_an_aimed_q():
    fit = offset_decay().fit(noisy_decay(), [4.5, 0.6, 0.8], q="auto", trace=True)
    opened = pickle.loads(pickle.dumps(fit))
    assert opened._options == fit._options and opened._options.aim_q
    assert_array_equal(opened.trace.q, fit.trace.q)
    assert_array_equal(opened.residuals, fit.residuals)


def test_a_pickle_keeps_what_its_covariance_cannot():
    fit = fitter("y ~ a*exp(-k*x)", "a k").fit({"x": range(4), "y": [5, -0.1, 0.1, 0]}, [1, 1])
    assert "k runs away" in pickle.loads(pickle.dumps(fit)).message
    tiny = line().fit(NOISY | {"x": NOISY["x"] * 1e200}, [1e-200, 0])
    assert pickle.loads(pickle.dumps(tiny)).stderr["a"] == pytest.approx(0.424264e-200, rel=1e-5, abs=0)


def test_a_later_format_is_refused_by_number():
    fit = line().fit(NOISY, [0, 0])
    with pytest.raises(qlm.DataError, match="format 4"):
        fit.__setstate__(fit.__getstate__() | {"format": 4})
