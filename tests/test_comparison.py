"""The choice between models, and the report's notes on which intervals to trust."""

import pickle

import numpy as np
import pytest
from common import TRUTH, curve, decay, fitter, line, noisy_decay, offset_decay
from numpy.testing import assert_allclose
from scipy import stats

import qlm_codegen as qlm
from qlm_codegen.runtime.inference.distributions import f_tail

DATA = noisy_decay(noise=0.8)


@pytest.mark.parametrize("known", [False, True])
def test_the_table_has_the_textbook_figures(known):
    options = {"sigma": 0.8, "absolute_sigma": known}
    fits = [each.fit(DATA, TRUTH[: len(each.parameters)], **options) for each in (line(), offset_decay(), decay())]
    table, k, cost = qlm.compare(*fits), np.array([2, 3, 2]), np.array([fit.sse for fit in fits])
    misfit = cost if known else 40 * np.log(cost / 40)
    aicc = misfit + 2 * k + 2 * k * (k + 1) / (39 - k)
    assert_allclose([table["aicc"], table["bic"]], [aicc, misfit + k * np.log(40)])
    assert_allclose(table["weight"], np.exp(-aicc / 2) / np.exp(-aicc / 2).sum())
    f = (cost[2] - cost[1]) / (1 if known else cost[1] / 37)
    p = stats.chi2.sf(f, 1) if known else stats.f.sf(f, 1, 37)
    assert table["against"].tolist() == [-1, 2, -1] and not table.warnings
    assert_allclose([table["f"], table["p"]], [[np.nan, f, np.nan], [np.nan, p, np.nan]], rtol=1e-5)
    assert str(pickle.loads(pickle.dumps(table))) == str(qlm.compare(fits)) and f"{aicc[0]:.2f}" in str(table)
    assert table.to_pandas().model[2] == "y ~ a*exp(-k*x)" and table.to_dict()["f"][0] is None


def test_nesting_goes_by_the_curves_and_not_by_the_names():
    large, straight = fitter("y ~ p + q*x + r*x^2", "p q r"), line("float32").fit(DATA, [0, 0])
    held = offset_decay().fit(DATA, TRUTH, fixed={"c": 2})
    assert qlm.compare(straight, large.fit(DATA, [0, 0, 0]))["against"].tolist() == [-1, 0]
    assert qlm.compare(held, large.fit(DATA, [0, 0, 0]))["against"].tolist() == [-1, -1]
    table = qlm.compare(held, offset_decay().fit(DATA, TRUTH))
    assert table["against"].tolist() == [-1, 0] and table["model"][0].endswith("with c = 2")


def test_the_tail_of_f():
    for f, extra, dof in [(0.2, 1, 1), (1.1, 99, 1000), (3, 2, 30), (400, 3, 50), (12, 1, 1e6)]:
        assert_allclose(f_tail(f, extra, dof), stats.f.sf(f, extra, dof), rtol=1e-8)


@pytest.mark.parametrize(
    ("data", "options", "words"),
    [
        (noisy_decay(seed=1), {}, "different data: the observations"),
        (noisy_decay(41), {}, "different data: the numbers of points"),
        (DATA | {"x": DATA["x"] * 2}, {}, "different data in column 'x'"),
        (DATA, {"sigma": 2}, r"different weights \(sigma\)"),
        (DATA, {"sigma": 1, "absolute_sigma": True}, "different weights .absolute_sigma"),
        (DATA, {"data_covariance": np.eye(40)}, "different weights .data_covariance"),
        (DATA, {"sigma_x": {"x": 0.1}}, "sigma_x"),
        (DATA, {"loss": "huber"}, "different losses"),
        (DATA, {"priors": {"k": (1, 1)}}, "different priors"),
        (DATA, {"max_iterations": 1}, "number 1 to be a converged fit"),
    ],
)
def test_unlike_fits_are_refused(data, options, words):
    with pytest.raises(qlm.DataError, match=words):
        qlm.compare(line().fit(DATA, [0, 0]), offset_decay().fit(data, TRUTH, **options))


def test_other_things_are_refused():
    fit, fits = line().fit(DATA, [0, 0]), line().fit_many(DATA, [0, 0], shared="a")
    for things, words in [((fit,), "at least two"), ((fit, fits), "of type Fits"), ((fit, fits[()]), "shared")]:
        with pytest.raises(qlm.DataError, match=words):
            qlm.compare(*things)


def test_a_note_comes_where_the_profile_differs_and_only_there():
    found = []
    for seed, noise in enumerate(np.geomspace(0.02, 2, 30)):
        fit = offset_decay().fit(noisy_decay(15, seed=seed, noise=noise), TRUTH)
        if fit.success:
            usual, true = (np.array([*fit.confidence_intervals(method=m).values()]) for m in ("wald", "profile"))
            off = abs(np.log((true - fit.values[:, None]) / (usual - fit.values[:, None]))).max()
            found.append((off, "method='profile'" in str(fit)))
    assert {noted for off, noted in found if off < np.log(1.3)} == {False}
    assert {noted for off, noted in found if off > np.log(2)} == {True}


def test_a_note_comes_near_a_bound_and_beside_one():
    data = noisy_decay()
    free = offset_decay().fit(data, TRUTH)
    near = offset_decay().fit(data, TRUTH * 1.5, bounds={"k": (free.params["k"] - free.stderr["k"], None)})
    assert not free.notes and near.notes[0].startswith("For k the usual interval is not to be trusted, as it reaches")
    # The errors hold c on its bound, but it is free to leave it, and k with it.
    short = {name: column[:10] for name, column in data.items()}
    lowest = offset_decay().fit(short, TRUTH).params["c"] + 0.01
    beside = offset_decay().fit(short, [4, 1, 3], bounds={"c": (lowest, None)})
    assert "For a and k the usual interval is not to be trusted" in str(beside)
    assert not offset_decay().fit(data | {"y": curve(data["x"], *TRUTH)}, [3, 1, 0]).notes


def test_a_note_comes_for_noise_that_the_errors_misjudge():
    x, random = np.linspace(0, 8, 300), np.random.default_rng(0)
    unequal = {"x": x, "y": curve(x, *TRUTH) + random.normal(0, 0.3 * np.exp(-x) + 0.01)}
    assert "plainly unequal" in offset_decay().fit(unequal, TRUTH).notes[0]
    assert not offset_decay().fit(unequal, TRUTH, errors="sandwich").notes
    assert not offset_decay().fit(unequal, TRUTH, sigma=0.3 * np.exp(-x) + 0.01).notes
    assert "scatter is larger" in offset_decay().fit(noisy_decay(), TRUTH, sigma=0.03, absolute_sigma=True).notes[0]
    assert "Use errors='sandwich'" in str(offset_decay().fit(noisy_decay(), TRUTH, loss="huber"))
    assert sum(bool(fit.notes) for fit in offset_decay().fit_many(noisy_decay(shape=(300,)), TRUTH)) <= 6
