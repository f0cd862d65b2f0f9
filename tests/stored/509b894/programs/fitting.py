import numpy as np
import qlm_codegen as qlm

fitter = qlm.compile(qlm.Model("y ~ a*exp(-k*t) + c", ["a", "k", "c"]))
data = qlm.read_table("examples/decay.csv")
fit = fitter.fit(data, start={"a": 5, "k": 1, "c": 0}, bounds={"k": (0, None)})
print(fit)

print(fit.confidence_intervals(0.95))  # value ± t standard errors
print(fit.confidence_intervals(0.95, method="profile"))  # follows the cost itself
value, low, high = fit.predict({"t": np.linspace(0, 10, 50)}, band="confidence")
half_life, error = fit.derived("log(2)/k")

t = np.linspace(0, 8, 50)
y = 5 * np.exp(-0.7 * t) + np.random.default_rng(0).normal(1, 0.1, (20, 30, 50))
fits = fitter.fit_many({"t": t, "y": y}, start=[4, 1, 0])
print(fits.params["k"].shape, fits.success.all(), fits[3, 7])

together = fitter.fit_many({"t": t, "y": y}, start=[4, 1, 0], shared=["k"])
