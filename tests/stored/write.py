"""Writes results of every kind, and all that they say, into a folder. Run it once for each new stored format."""

import json
import pickle
import sys
import tempfile
from pathlib import Path

import numpy as np

import qlm_codegen as qlm

PACKAGED = qlm.Model("y ~ a*exp(-k*t)", "a k", name="decay")


def results():
    import sympy as sp

    x = np.linspace(0, 8, 12)
    y = 5 * np.exp(-0.7 * x) + 1 + 0.1 * np.cos(2.4 * np.arange(12))
    data, start = {"x": x, "y": y}, [5, 1, 1]
    model = qlm.Model("y ~ a*exp(-k*x) + c", "a k c")
    decay = qlm.compile(model)
    batch = decay.fit_many({"x": x, "y": y * [[[1], [2]], [[3], [4]]] + x % 0.3}, start, shared="k", sigma=1 + x)
    a, t = sp.symbols("a t", positive=True)
    wave = qlm.compile(qlm.Model("y ~ a*sin(w*x)", "a w"))
    return {
        "sympy": qlm.Model(sp.Eq(sp.Symbol("y"), sp.Max(sp.sqrt(a * t), 1)), [a], name="root"),
        "fitter": qlm.compile(model, dtype="float32"),
        "quick": decay.fit(data, start, sigma=1 + x, bounds={"c": (None, 1.0)}),
        "traced": decay.fit(data, start, q=0.8, trace=True, fixed={"c": 1}),
        "searched": wave.fit({"x": x**1.3, "y": np.cos(2.4 * np.arange(12) ** 2)}),
        "float32": qlm.compile(model, dtype="float32").fit(data, start, loss="huber", loss_scale=0.05),
        "correlated": decay.fit(data, start, data_covariance=np.exp(-abs(x - x[:, None])), absolute_sigma=True),
        "gaps": decay.fit({"x": x, "y": np.where(x == 8, np.nan, np.round(10 * y))}, loss="poisson", nan_policy="omit"),
        "failed": decay.fit(data, [1, 1, 1], max_iterations=1),
        "complex": qlm.compile(qlm.Model("y ~ a/(1 + 1j*k*x)", "a k")).fit({"x": x, "y": y / (1 + 0.5j * x)}, [1, 1]),
        "batch": batch,
        "selection": batch[:, 1],
        "joint": batch[1, 0],
    }


def of_format_2():
    """Statements, the constructs that are no closed form, and tables."""
    text = "f(r) = integral(exp(-r*u), u, 0, inf); w = solve(v^3 - a, v, 1)\n"
    text += "y ~ convolve(interp(x, xs, [1, w, 2]), f(b + x)) + sum(spline(x/k, xs, ys), k, 1, 2)"
    model, x = qlm.Model(text, "a b"), np.arange(6.0)
    data = {"x": x, "y": [2, 4, 6, 7, 8, 8], "xs": [0, 2, 5], "ys": [[0.5, 1, 2], [0.4, 1, 2.1]]}
    batch = qlm.compile(model).fit_many(data, [1, 1], rtol=1e-9)
    return {"fitter": batch._fitter, "batch": batch, "one": batch[1]}


def of_format_3():
    """Priors, errors in x and sandwich errors; and draws and a comparison, which are in their first formats."""
    decay, x = qlm.compile(qlm.Model("y ~ a*exp(-k*x) + c", "a k c")), np.linspace(0, 8, 12)
    data = {"x": x, "y": 5 * np.exp(-0.7 * x) + 1 + 0.1 * np.cos(2.4 * np.arange(12))}
    options = {"sigma": 0.1, "sigma_x": {"x": 0.02 * x}, "priors": {"k": (0.75, 0.05)}, "errors": "sandwich"}
    one, held = (decay.fit(data, [5, 1, 1], fixed=fixed, **options) for fixed in ({}, {"c": 1}))
    batch = decay.fit_many(data | {"y": data["y"] * [[1], [1.1]]}, [5, 1, 1], **options)
    return [one, batch, one.bootstrap(20), held.sample(64), qlm.compare(held, one)]


def account(thing):
    """All that it says of itself, as JSON."""
    if isinstance(thing, qlm.Model):
        return [repr(thing), str(thing.q_jacobian(1))]
    if isinstance(thing, qlm.Samples):
        return [repr(thing), thing.values.tolist(), thing.derived("1/k").tolist()]
    if not isinstance(thing, qlm.Fit | qlm.Fits):
        return repr(thing)
    if isinstance(thing, qlm.Fits):
        return [list(thing.shape), repr(thing), [account(thing[i]) for i in np.ndindex(thing.shape)]]
    arrays = [thing.residuals, *np.real(thing.predict(band="confidence")), *(thing.trace or ())]
    arrays += thing.adjusted.values()
    if thing.success and not thing.rivals:
        arrays += thing.confidence_intervals(method="profile").values()
    return [thing.to_dict(), [np.nan_to_num(array).tolist() for array in arrays]]


if __name__ == "__main__":
    folder, made = Path(sys.argv[1]), results()
    (folder / "format2.pickle").write_bytes(pickle.dumps([of_format_2(), account(of_format_2()["batch"])], 4))
    (folder / "format3.pickle").write_bytes(pickle.dumps([(each, account(each)) for each in of_format_3()], 4))
    (folder / "results.pickle").write_bytes(pickle.dumps(made, 4))
    (folder / "results.json").write_text(json.dumps({name: account(each) for name, each in made.items()}) + "\n")
    with tempfile.TemporaryDirectory() as scratch:
        sys.path.insert(0, str(qlm.build(PACKAGED, scratch).parent))
        fit = __import__("decay").fitter.fit({"t": [0, 1, 2, 3], "y": [8, 4, 2, 1]}, [1, 1])
        (folder / "package.pickle").write_bytes(pickle.dumps(fit, 4))
