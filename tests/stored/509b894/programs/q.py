import numpy as np
import qlm_codegen as qlm

t = np.linspace(0, 20, 200)
y = 2 * np.sin(7.3 * t + 0.4) + np.random.default_rng(0).normal(1, 0.5, t.size)
fit = qlm.compile(qlm.Model("y ~ a*sin(w*t + p) + c", ["a", "w", "p", "c"])).fit({"t": t, "y": y})
print(fit.params, fit.rivals)
