import sympy as sp
import qlm_codegen as qlm

a, k, t, y = sp.symbols("a k t y")
decay = qlm.Model(sp.Eq(y, a * sp.exp(-k * t)), [a, k], name="decay")
print(decay.parameters, decay.columns, decay.formula)
print(decay.q_jacobian(sp.Symbol("q")))

rosenbrock = qlm.compile(qlm.Model(["10*(v - u**2)", "1 - u"], ["u", "v"]))
fit = rosenbrock.fit(start=[-1.2, 1])

from qlm_codegen import models

peaks = models.gaussian("x", prefix="g_") + models.voigt("x", prefix="v_")
spectrum = qlm.Model(sp.Eq(y, peaks), models.parameters(peaks, "x"))
