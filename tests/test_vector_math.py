"""templates/lanes and templates/math against mpmath and NumPy, on every width."""

import re
from pathlib import Path

import math_tables
import numpy as np
import pytest
from lane_programs import TARGETS, Program
from math_truth import FUNCTIONS, mp, truth, ulps
from scipy import special

OPERATIONS = {
    "lower": ("qlm_lower(a, b)", lambda a, b: np.where(a < b, a, b)),
    "higher": ("qlm_higher(a, b)", lambda a, b: np.where(a > b, a, b)),
    "abs": ("qlm_abs(a)", lambda a, b: abs(a)),
    "sqrt": ("qlm_sqrt(a)", lambda a, b: np.sqrt(a)),
    "le": ("qlm_select(qlm_le(a, b), QLM_L(1), QLM_L(0))", lambda a, b: a <= b),
    "ne": ("qlm_select(qlm_ne(a, b), QLM_L(1), QLM_L(0))", lambda a, b: a != b),
    "logic": (
        "qlm_select((~qlm_lt(a, b) & qlm_finite(a)) | qlm_eq(a, -b), a, b)",
        lambda a, b: np.where((~(a < b) & np.isfinite(a)) | (a == -b), a, b),
    ),
    "round trip": (
        "qlm_select(qlm_mask_of(qlm_bits(~qlm_lt(a, b))), a, b)",
        lambda a, b: np.where(a < b, b, a),
    ),
}
OTHERS = {
    "bits": "qlm_splat((qlm_real)qlm_bits(~qlm_lt(a, b)))",
    "any": "qlm_splat((qlm_real)qlm_any(~qlm_lt(a, b)))",
    "total": "qlm_total(a * b)",
    "exp_run": "__extension__({ qlm_lane v[] = {b, b, a, b, b, b, b, b, b}; qlm_exp_run(v, 5, 2); v[2]; })",
    "faddeeva_re": "qlm_faddeeva_re(a, b)",
    "faddeeva_im": "qlm_faddeeva_im(a, b)",
}


@pytest.fixture(scope="module", params=[(t, d) for t in TARGETS for d in ("float64", "float32")], ids="-".join)
def program(request, tmp_path_factory):
    target, dtype = request.param
    calls = {name: f"qlm_{name}({'a, b' if f.second else 'a'})" for name, f in FUNCTIONS.items()}
    calls |= {name: text for name, (text, _) in OPERATIONS.items()} | OTHERS
    math = [*FUNCTIONS, "exp_run", "faddeeva_re", "faddeeva_im"]
    built = Program(tmp_path_factory.mktemp("lanes"), TARGETS[target], dtype, calls, math)
    assert built.lanes == max(1, TARGETS[target].lane_bytes // built.dtype.itemsize)
    return built


def special_pairs(dtype):
    info = np.finfo(dtype)
    values = np.array([0, info.smallest_subnormal, info.tiny, 0.5, 1, 2, 3, 1e30, info.max, np.inf], dtype)
    values = np.concatenate([values, -values, np.full(1, np.nan, dtype)])
    return [grid.ravel() for grid in np.meshgrid(values, values)]


def test_operations_match_numpy(program):
    a, b = special_pairs(program.dtype)
    for name, (_, expected) in OPERATIONS.items():
        with np.errstate(invalid="ignore"):
            np.testing.assert_array_equal(program(name, a, b), expected(a, b), err_msg=name)


def test_reductions_cover_every_lane(program):
    a, b = np.random.default_rng(0).uniform(0, 1, (2, 200, program.lanes)).astype(program.dtype)
    b[100:] += 0.7
    bits, found, total = (program(f, a.ravel(), b.ravel()).reshape(a.shape) for f in ("bits", "any", "total"))
    np.testing.assert_array_equal(bits[:, 0], (a >= b) @ 2 ** np.arange(program.lanes))
    np.testing.assert_array_equal(found[:, 0], (a >= b).any(axis=1))
    np.testing.assert_allclose(total[:, 0], (a * b).sum(axis=1), rtol=8 * np.finfo(program.dtype).eps)
    assert (total == total[:, :1]).all()


def test_errors_are_within_the_bounds(program):
    for name, function in FUNCTIONS.items():
        columns, rounded, rest = truth(name, program.dtype.name)
        errors = ulps(program(name, *columns), rounded, rest, function.floor)
        assert errors.max() <= function.ulps, (name, [column[errors.argmax()] for column in columns])


def test_special_values(program):
    pairs = special_pairs(program.dtype)
    for name, function in FUNCTIONS.items():
        columns = pairs if function.second else pairs[:1]
        with np.errstate(all="ignore"):
            expected = function.limits(*(c.astype(float) for c in columns)).astype(program.dtype)
        wrong = ulps(program(name, *columns), expected, 0, function.floor) > function.ulps + 4
        assert not wrong.any(), (name, np.unique(np.transpose(columns)[wrong], axis=0))


def test_exact_values_stay_exact(program):
    for name, x, y in [("exp", 0, 1), ("log", 1, 0), ("cos", 0, 1), ("erfc", 0, 1), ("sin", np.pi / 2, 1)]:
        assert program(name, [x]) == y, name
    assert (program("pow", [1, 7, 0, np.nan], [7, 0, 0, 0]) == 1).all()


def test_a_lane_does_not_depend_on_its_neighbours(program):
    for name in [*FUNCTIONS, "faddeeva_re", "faddeeva_im"]:
        plain = truth(name if name in FUNCTIONS else "hypot", program.dtype.name)[0]
        order = np.random.default_rng(0).permutation(len(plain[0]))
        shuffled = program(name, *(column[order] for column in plain))
        np.testing.assert_array_equal(shuffled, program(name, *plain)[order], err_msg=name)


@pytest.mark.parametrize("beside", [0.5, -1e4, np.nan])
def test_a_run_of_exponentials_has_the_bits_of_each_alone(program, beside):
    ordinary = np.random.default_rng(0).uniform(-80, 80, 4000)
    arguments = np.concatenate([ordinary, np.linspace(-800, 800, 4000), special_pairs(program.dtype)[0]])
    np.testing.assert_array_equal(program("exp_run", arguments, beside), program("exp", arguments))


@pytest.fixture(scope="module")
def faddeeva():
    rng = np.random.default_rng(2)
    x = np.concatenate([rng.uniform(-8, 8, 400), np.arange(100) / 8, 10 ** rng.uniform(-8, 6, 200)])
    y = np.concatenate([rng.uniform(0, 8, 200), 10 ** rng.uniform(-12, 1, 300), 10 ** rng.uniform(-8, 6, 200)])
    x, y = x.astype("f4"), y.astype("f4")
    points = [mp.mpc(float(re), float(im)) for re, im in zip(x, y)]
    return x, y, np.array([complex(mp.exp(-(z**2)) * mp.erfc(-1j * z)) for z in points])


def test_faddeeva_keeps_the_digits_of_a_voigt_profile(program, faddeeva):
    x, y, w = faddeeva
    bound = 1e-13 if program.dtype == "float64" else 1e-5
    np.testing.assert_allclose(program("faddeeva_re", x, y), w.real, rtol=bound)
    assert (abs(program("faddeeva_im", x, y) - w.imag) <= bound * abs(w)).all()


def test_faddeeva_far_out_and_below_the_axis(program):
    z = np.array([0, 3, 40, 1e20, 1e30j, -1e25 + 1e25j, np.inf, np.nan, 1 - 1j, -2 - 0.5j, 30 - 2j], complex)
    expected = special.wofz(z)
    np.testing.assert_allclose(program("faddeeva_re", z.real, z.imag), expected.real, rtol=1e-5)
    np.testing.assert_allclose(program("faddeeva_im", z.real, z.imag), expected.imag, rtol=1e-5, atol=1e-37)


@pytest.mark.parametrize("tables", math_tables.TABLES)
def test_the_constants_are_those_that_the_script_derives(tables):
    assert (math_tables.FOLDER / f"{tables.__name__}.c").read_text() == math_tables.source(tables)


def test_the_manual_states_the_tested_bounds():
    page = (Path(__file__).parents[1] / "docs" / "vector-math.md").read_text()
    rows = re.findall(r"^\| (`.*`) \| ([\d.]+) \|", page, re.MULTILINE)
    stated = {name: float(bound) for names, bound in rows for name in re.findall(r"`(\w+)`", names)}
    assert stated == {name: function.ulps for name, function in FUNCTIONS.items()}
