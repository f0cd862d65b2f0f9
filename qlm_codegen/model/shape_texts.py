"""The library's shapes as formula text, so that a formula can call them without loading SymPy."""

from ..runtime.errors import ModelError
from . import limits

_EARLY = "s/tau > (x - c)/s"
_Z = "(s/tau - (x - c)/s)/sqrt(2)"
_ACROSS, _UP = "(cos(turn)*(x - cx) + sin(turn)*(y - cy))", "(cos(turn)*(y - cy) - sin(turn)*(x - cx))"

# Their arguments, and their formula. tests/test_statements.py holds each to its SymPy form in shapes.py.
SHAPES = {
    "gaussian": ("x a c s", "a*exp(-((x - c)/s)**2/2)/(s*sqrt(2*pi))"),
    "lorentzian": ("x a c g", "a*g/(pi*((x - c)**2 + g**2))"),
    "pseudo_voigt": ("x a c w f", "a*((1 - f)*gaussian(x, 1, c, w/sqrt(8*log(2))) + f*lorentzian(x, 1, c, w/2))"),
    "voigt": ("x a c s g", "a*voigt_profile(x - c, s, g)"),
    "exponentially_modified_gaussian": (
        "x a c s tau",
        f"a/(2*tau)*exp(where({_EARLY}, -((x - c)/s)**2/2, s/tau*(s/tau/2 - (x - c)/s)))"
        f"*where({_EARLY}, erfcx({_Z}), erfc({_Z}))",
    ),
    "exponentials": ("x count", ""),
    "damped_sine": ("x a f phase tau", "a*exp(-x/tau)*sin(2*pi*f*x + phase)"),
    "logistic4": ("x a d c b", "logistic5(x, a, d, c, b, 1)"),
    "logistic5": ("x a d c b g", "d + (a - d)/(1 + (x/c)**b)**g"),
    "michaelis_menten": ("x v k", "v*x/(k + x)"),
    "gaussian_2d": ("x y h cx cy sx sy turn", f"h*exp(-(({_ACROSS}/sx)**2 + ({_UP}/sy)**2)/2)"),
}


def exponentials(count: float | None) -> str:
    if count is None or count % 1 or count < 1:
        raise ModelError("write exponentials(x, count), where count is a whole number of at least 1")
    limits.check(2 * int(count), limits.PARAMETERS, "parameters")
    return " + ".join(f"amplitude{i}*exp(-x/tau{i})" for i in range(1, int(count) + 1))
