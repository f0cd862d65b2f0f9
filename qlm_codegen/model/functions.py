"""The functions that a formula may call."""

import math
from collections.abc import Callable
from typing import NamedTuple


class Function(NamedTuple):
    # Its value at real constants, where the standard library has it.
    real: Callable[..., float] | None
    # Its name in NumPy, which formulas may use too.
    numpy: str | None = None
    arity: int = 1
    # What a complex argument gives: "complex", "real", or None where it is refused.
    of_complex: str | None = None


def _sign(x: float) -> float:
    return (x > 0) - (x < 0)


def _cbrt(x: float) -> float:
    root = math.copysign(abs(x) ** (1 / 3), x)
    return root and root - (root - x / root**2) / 3


FUNCTIONS = {
    "sqrt": Function(math.sqrt, "sqrt", of_complex="complex"),
    "cbrt": Function(_cbrt, "cbrt"),
    "exp": Function(math.exp, "exp", of_complex="complex"),
    "expm1": Function(math.expm1, "expm1", of_complex="complex"),
    "log": Function(math.log, "log", of_complex="complex"),
    "log1p": Function(math.log1p, "log1p", of_complex="complex"),
    "log2": Function(math.log2, "log2", of_complex="complex"),
    "log10": Function(math.log10, "log10", of_complex="complex"),
    "sin": Function(math.sin, "sin", of_complex="complex"),
    "cos": Function(math.cos, "cos", of_complex="complex"),
    "tan": Function(math.tan, "tan", of_complex="complex"),
    "asin": Function(math.asin, "arcsin"),
    "acos": Function(math.acos, "arccos"),
    "atan": Function(math.atan, "arctan"),
    "atan2": Function(math.atan2, "arctan2", 2),
    "sinh": Function(math.sinh, "sinh", of_complex="complex"),
    "cosh": Function(math.cosh, "cosh", of_complex="complex"),
    "tanh": Function(math.tanh, "tanh", of_complex="complex"),
    "asinh": Function(math.asinh, "arcsinh"),
    "acosh": Function(math.acosh, "arccosh"),
    "atanh": Function(math.atanh, "arctanh"),
    "hypot": Function(math.hypot, "hypot", 2),
    "sinc": Function(lambda x: math.sin(x) / x if x else 1.0, of_complex="complex"),
    "exprel": Function(lambda x: math.expm1(x) / x if x else 1.0),
    "logrel": Function(lambda x: math.log1p(x) / x if x else 1.0),
    "erf": Function(math.erf),
    "erfc": Function(math.erfc),
    "erfcx": Function(None),
    "faddeeva": Function(None, of_complex="complex"),
    "gamma": Function(math.gamma),
    "loggamma": Function(math.lgamma),
    "Abs": Function(abs, "absolute", of_complex="real"),
    "sign": Function(_sign, "sign"),
    "Heaviside": Function(lambda x, middle: middle if x == 0 else float(x > 0), "heaviside", 2),
    "floor": Function(math.floor, "floor"),
    "ceiling": Function(math.ceil, "ceil"),
    "Mod": Function(lambda a, b: a % b, "mod", 2),
    "Min": Function(min, "minimum", 2),
    "Max": Function(max, "maximum", 2),
    "re": Function(lambda x: x, "real", of_complex="real"),
    "im": Function(lambda x: 0.0, "imag", of_complex="real"),
    "arg": Function(lambda x: math.atan2(0, x), "angle", of_complex="real"),
    "conjugate": Function(lambda x: x, "conj", of_complex="complex"),
}

SPELLINGS = {function.numpy: name for name, function in FUNCTIONS.items() if function.numpy} | {
    "ln": "log",
    "abs": "Abs",
    "fabs": "Abs",
    "min": "Min",
    "max": "Max",
    "remainder": "Mod",
    "lgamma": "loggamma",
    "gammaln": "loggamma",
    "wofz": "faddeeva",
    "power": "pow",
    "Pow": "pow",
    "And": "and",
    "Or": "or",
    "Not": "not",
    "logical_and": "and",
    "logical_or": "or",
    "logical_not": "not",
    "Lt": "<",
    "Le": "<=",
    "Gt": ">",
    "Ge": ">=",
    "Eq": "==",
    "Ne": "!=",
}

# Functions that are written in terms of the others: their arguments, and their formula.
SHORTHANDS = {
    "cot": ("x", "1/tan(x)"),
    "sec": ("x", "1/cos(x)"),
    "csc": ("x", "1/sin(x)"),
    "coth": ("x", "1/tanh(x)"),
    "sech": ("x", "1/cosh(x)"),
    "csch": ("x", "1/sinh(x)"),
    "acot": ("x", "where(x < 0, -atan2(1, -x), atan2(1, x))"),
    "asec": ("x", "acos(1/x)"),
    "acsc": ("x", "asin(1/x)"),
    "acoth": ("x", "atanh(1/x)"),
    "asech": ("x", "acosh(1/x)"),
    "acsch": ("x", "asinh(1/x)"),
    "square": ("x", "x**2"),
    "reciprocal": ("x", "1/x"),
    "root": ("x n", "x**(1/n)"),
    "Sqrt": ("x", "sqrt(x)"),
    "Cbrt": ("x", "cbrt(x)"),
    "exp2": ("x", "2**x"),
    "exp10": ("x", "10**x"),
    "expit": ("x", "1/(1 + exp(-x))"),
    "logit": ("x", "log(x/(1 - x))"),
    "logaddexp": ("a b", "log(exp(a) + exp(b))"),
    "ndtr": ("x", "erfc(-x/sqrt(2))/2"),
    "factorial": ("x", "gamma(x + 1)"),
    "voigt_profile": ("x s g", "re(faddeeva((x + 1j*g)/(s*sqrt(2))))/(s*sqrt(2*pi))"),
    "clip": ("x a b", "Min(Max(x, a), b)"),
    "trunc": ("x", "where(x < 0, ceiling(x), floor(x))"),
    "frac": ("x", "Mod(x, 1)"),
    "fmod": ("a b", "sign(a)*Mod(Abs(a), Abs(b))"),
    "deg2rad": ("x", "x*pi/180"),
    "radians": ("x", "x*pi/180"),
    "rad2deg": ("x", "x*180/pi"),
    "degrees": ("x", "x*180/pi"),
    "Rational": ("a b", "a/b"),
    "Float": ("x", "x"),
    "Integer": ("x", "trunc(x)"),
}
