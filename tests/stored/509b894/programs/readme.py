import numpy as np
import qlm_codegen as qlm

fitter = qlm.compile(qlm.Model("y ~ a*exp(-k*t) + c", parameters=["a", "k", "c"]))

t = np.linspace(0, 8, 50)
y = 5 * np.exp(-0.7 * t) + np.random.default_rng(0).normal(1, 0.1, (256, 256, 50))

fit = fitter.fit({"t": t, "y": y[0, 0]})  # one curve; a search finds the start
fits = fitter.fit_many({"t": t, "y": y}, start=fit.params)  # every pixel
print(fit, fits.params["k"].mean(), fits.success.all())
