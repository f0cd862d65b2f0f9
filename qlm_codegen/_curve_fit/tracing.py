"""Records what a NumPy function does to its parameters. What it does to plain arrays, NumPy just does."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ..constructs import SPELLINGS
from ..constructs.shorthands import SHORTHANDS

_UFUNCS = {
    "add": "+",
    "subtract": "-",
    "multiply": "*",
    "divide": "/",
    "true_divide": "/",
    "negative": "neg",
    "float_power": "pow",
    "conjugate": "conjugate",
    "less": "<",
    "less_equal": "<=",
    "greater": ">",
    "greater_equal": ">=",
    "equal": "==",
    "not_equal": "!=",
    "bitwise_and": "and",
    "bitwise_or": "or",
    "invert": "not",
    "fmin": "Min",
    "fmax": "Max",
    "yn": "bessely",
    "kn": "besselk",
}
_LEAVES = ("symbol", "value", "table", "number")
BRANCHES = "it branches on a parameter; np.where can be traced"
NEEDS_A_NUMBER = "it needs a parameter as a plain number, as math.exp does"
_KNOWN: dict[np.ufunc, str] = {}


class Untraceable(Exception):
    """Says what the function does that a formula cannot."""


def operation(name: str) -> str:
    """The step for a ufunc."""
    if name in _UFUNCS or name in SPELLINGS or name in SHORTHANDS:
        return _UFUNCS.get(name) or (SPELLINGS[name].name if name in SPELLINGS else name)
    raise Untraceable(f"it calls {name}, which is not supported")


class Tape:
    """`steps` is the function's structure: (operation, places of its arguments...), ("symbol", key), or
    ("value", i) for a number or array in `values`. So a changed value leaves the structure as it was.
    The second trace adds ("table", i) for a table in `values`, and ("number", n) for a constant of its own."""

    __slots__ = ("arrays", "index", "steps", "tracers", "values")

    def __init__(self) -> None:
        self.steps: list[tuple[Any, ...]] = []
        # Copies, since the function may go on to change an array in place.
        self.values: list[Any] = []
        # By id, the latest place of each array that has been met.
        self.arrays: dict[int, int] = {}
        # Of the first pandas object.
        self.index: Any = None
        self.tracers: list[Any] = []

    def symbol(self, key: Any) -> "Tracer":
        return self.add(("symbol", key))

    def add(self, step: tuple[Any, ...]) -> "Tracer":
        tracer = Tracer()
        tracer.tape, tracer.place = self, len(self.steps)
        self.steps.append(step)
        self.tracers.append(tracer)
        return tracer

    def place_of(self, operand: Any) -> int:
        kind = type(operand)
        if kind is Tracer:
            if operand.tape is not self:
                raise Untraceable("it keeps a result from an earlier call")
            return operand.place
        if kind is np.ndarray and operand.dtype.kind in "fiu" and operand.ndim:
            if (place := self.arrays.get(id(operand))) is not None:
                before = self.values[self.steps[place][1]]
                if before.shape == operand.shape and (before == operand).all():
                    return place
            self.arrays[id(operand)] = len(self.steps)
            operand = operand.copy()
        elif kind is not float and kind is not int:
            if kind.__name__ in ("MaskedArray", "matrix"):
                raise Untraceable(f"it uses a {kind.__name__}")
            self._require_one_order(getattr(operand, "index", None))
            array = np.asarray(operand)
            code = array.dtype.kind
            if code == "O" and array.ndim == 0 and type(array[()]) is Tracer:
                return self.place_of(array[()])
            if code == "c":
                imaginary = self.apply("*", self.add(("1j",)), array.imag)
                return self.apply("+", array.real, imaginary).place
            if code == "b":
                return self.apply("!=", array.astype(float), 0).place
            if code not in "fiu":
                raise Untraceable("it puts parameters into an array, or mixes them with what is not a number")
            operand = array.copy() if array.ndim else float(array)
        self.steps.append(("value", len(self.values)))
        self.values.append(operand)
        return len(self.steps) - 1

    def _require_one_order(self, index: Any) -> None:
        """pandas pairs rows by their labels, and a trace by their positions."""
        if hasattr(index, "equals"):
            self.index = index if self.index is None else self.index
            if not index.equals(self.index):
                raise Untraceable("it combines pandas objects whose indexes differ")

    def apply(self, op: str, *operands: Any) -> "Tracer":
        return self.add((op, *map(self.place_of, operands)))

    def under(self, place: int) -> list[int]:
        """The steps that lead to one, in order."""
        needed = {place}
        for i in range(place, -1, -1):
            if i in needed and self.steps[i][0] not in _LEAVES:
                needed.update(self.steps[i][1:])
        return sorted(needed)


def _binary(op: str, reflected: bool = False) -> Callable[..., Any]:
    """Every call of the drop-in runs these, so they do the work of `Tape.add` themselves."""

    def operator(self: "Tracer", other: Any) -> "Tracer":
        tape = self.tape
        place = other.place if type(other) is Tracer and other.tape is tape else tape.place_of(other)
        tracer, steps = Tracer(), tape.steps
        tracer.tape, tracer.place = tape, len(steps)
        tape.tracers.append(tracer)
        steps.append((op, place, self.place) if reflected else (op, self.place, place))
        return tracer

    return operator


def _reflected(op: str) -> Callable[..., Any]:
    return _binary(op, reflected=True)


def _unary(op: str) -> Callable[..., Any]:
    return lambda self: self.tape.add((op, self.place))


def _refusal(reason: str) -> Callable[..., Any]:
    def refuse(*_: Any) -> None:
        raise Untraceable(reason)

    return refuse


class StandIn:
    """The layout of a tracer, which it keeps if it is left behind and changes its class."""

    __slots__ = ("place", "tape")


class Tracer(StandIn):
    """A value that depends on the parameters."""

    __slots__ = ()
    tape: Tape
    place: int
    __pandas_priority__ = 5000
    __hash__ = None  # type: ignore[assignment]

    __add__, __sub__, __mul__, __truediv__, __pow__, __mod__ = map(_binary, ["+", "-", "*", "/", "pow", "Mod"])
    __radd__, __rsub__, __rmul__, __rtruediv__, __rpow__, __rmod__ = map(_reflected, ["+", "-", "*", "/", "pow", "Mod"])
    __lt__, __le__, __gt__, __ge__, __eq__, __ne__ = map(_binary, ["<", "<=", ">", ">=", "==", "!="])
    __and__, __or__, __rand__, __ror__ = map(_binary, ["and", "or"] * 2)
    __neg__, __abs__, __invert__, conj, conjugate = map(_unary, ["neg", "Abs", "not", "conjugate", "conjugate"])
    real, imag = property(_unary("re")), property(_unary("im"))
    __bool__ = _refusal(BRANCHES)
    __float__ = __int__ = __complex__ = __index__ = _refusal(NEEDS_A_NUMBER)

    def __pos__(self) -> "Tracer":
        return self

    def __floordiv__(self, other: Any) -> "Tracer":
        return self.tape.apply("floor", self / other)

    def __rfloordiv__(self, other: Any) -> "Tracer":
        return self.tape.apply("floor", other / self)

    def __array_ufunc__(self, ufunc: Any, method: str, *operands: Any, **options: Any) -> "Tracer":
        if (op := _KNOWN.get(ufunc)) and method == "__call__" and not options:
            return self.tape.add((op, *map(self.tape.place_of, operands)))
        name = ufunc.__name__
        # With `out`, as in y += ..., the caller's name is bound to what this returns.
        if method != "__call__" or (options and (list(options) != ["out"] or options["out"][0] is not operands[0])):
            raise Untraceable(f"it calls {name} as a reduction, or with options")
        if name == "floor_divide":
            return self.tape.apply("floor", self.tape.apply("/", *operands))
        if name == "positive":
            return self
        op = _KNOWN[ufunc] = operation(name)
        return self.tape.apply(op, *operands)

    def __array_function__(self, function: Any, _types: Any, args: Any, options: Any) -> Any:
        name, tape = function.__name__, self.tape
        if name == "clip" and len(args) == 3 and not options:
            value = args[0] if args[1] is None else tape.apply("Max", args[0], args[1])
            return value if args[2] is None else tape.apply("Min", value, args[2])
        if name == "sinc":
            return tape.apply("sinc", self * math.pi)
        if not options and (name, len(args)) in (("where", 3), ("real", 1), ("imag", 1), ("angle", 1)):
            return tape.apply(SPELLINGS[name].name, *args)
        if name == "polyval":
            value = 0
            for coefficient in args[0]:
                value = value * args[1] + coefficient
            return value
        if name in ("ravel", "reshape", "squeeze", "transpose", "flip", "roll") and args[0] is self:
            return self._rearranged(lambda array: function(array, *args[1:], **options))
        if name in ("zeros_like", "ones_like"):
            return function(np.empty(self.shape), *args[1:], **options)
        if name == "full_like" and len(args) == 2:
            return np.zeros(args[0].shape) + args[1]
        raise Untraceable(f"it calls {name} on something that depends on a parameter")

    def __getattr__(self, name: str) -> Any:
        if name in ("ravel", "flatten", "reshape", "squeeze", "transpose", "copy"):
            return lambda *args, **options: self._rearranged(lambda array: getattr(array, name)(*args, **options))
        if name == "T":
            return self._rearranged(np.transpose)
        if isinstance(ufunc := getattr(np, name, None), np.ufunc):  # how NumPy maps over an array of objects
            return lambda *others: ufunc(self, *others)
        raise AttributeError(f"a traced value has no {name!r}")

    @property
    def shape(self) -> tuple[int, ...]:
        steps = [self.tape.steps[i] for i in self.tape.under(self.place)]
        return np.broadcast_shapes(*(np.shape(self.tape.values[step[1]]) for step in steps if step[0] == "value"))

    def _rearranged(self, rearrange: Callable[[np.ndarray], np.ndarray]) -> "Tracer":
        """Every step works point by point, so rearranging the result is rearranging the arrays in it."""
        tape, shape = self.tape, self.shape
        moved: dict[int, int] = {}
        for i in tape.under(self.place):
            op, *args = tape.steps[i]
            if op == "value" and np.ndim(array := tape.values[args[0]]):
                moved[i] = tape.place_of(rearrange(np.broadcast_to(array, shape)))
            else:
                moved[i] = i if op in ("symbol", "value") else tape.add((op, *(moved[arg] for arg in args))).place
        return tape.add(tape.steps[moved[self.place]])


def trace(function: Callable[..., Any], tape: Tape, x: Any, parameters: list[Tracer]) -> int:
    """The place of the function's result."""
    try:
        return tape.place_of(function(x, *parameters))
    except Exception as error:
        raise refusal(error) from error


def refusal(error: Exception) -> Untraceable:
    """NumPy may have wrapped the reason in an error of its own."""
    reasons = [each for each in (error, error.__cause__ or error.__context__) if isinstance(each, Untraceable)]
    return Untraceable(str(reasons[0]) if reasons else f"it raised {error!r}")
