"""Stand-ins that a traced function has kept, as `self.a = a` does. Each becomes the value that it stood for."""

import operator
from collections.abc import Callable, Mapping
from functools import cache, partial
from sys import getrefcount
from typing import Any

import numpy as np

from ..model.evaluation import evaluate_term
from .arrays import Memory, Recording
from .terms import to_terms
from .tracing import StandIn, Tape

_BINARY = "add sub mul truediv floordiv mod pow and or xor matmul".split()  # noqa: SIM905
_OTHERS = "lt le gt ge eq ne neg pos abs invert getitem setitem contains".split()  # noqa: SIM905
_BUILT_IN = {each.__name__: each for each in (bool, int, float, complex, str, repr, format, hash, len, iter, round)}
# An array's own __class__ is a disguise.
_set_class = vars(object)["__class__"].__set__


class Leftover(StandIn):
    """Acts as its value. A tracer becomes one in place, since there is no telling where it has been put."""

    __slots__ = ()
    # Gives the value.
    tape: Callable[[], Any]

    def __getattr__(self, name: str) -> Any:
        return getattr(self.tape(), name)

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        return type(self.tape())

    def __array__(self, dtype: Any = None, copy: Any = None) -> np.ndarray:
        return np.array(self.tape(), dtype)

    def __reduce_ex__(self, protocol: Any) -> Any:
        return self.tape().__reduce_ex__(protocol)


def _forwarded(function: Callable[..., Any], reflected: bool = False) -> Callable[..., Any]:
    return lambda self, *others: function(*others, self.tape()) if reflected else function(self.tape(), *others)


for _name, _function in (_BUILT_IN | {name: getattr(operator, f"__{name}__") for name in _BINARY + _OTHERS}).items():
    setattr(Leftover, f"__{_name}__", _forwarded(_function))
    if _name in _BINARY:
        setattr(Leftover, f"__r{_name}__", _forwarded(_function, reflected=True))


def settle(tape: Tape, start: np.ndarray) -> None:
    """Turns the tracers that have been kept into what a call at `start` would have left."""
    tracers, tape.tracers = tape.tracers, []
    # One that only this list holds has as many references as the last, whatever this version of Python counts.
    tracers.append(object())
    counts = list(map(getrefcount, tracers))
    if max(counts) == counts[-1]:
        return
    for tracer in [tracer for tracer, count in zip(tracers, counts) if count > counts[-1]]:
        value = cache(partial(_value, tape, tracer.place, {f"p{j}": each for j, each in enumerate(start.tolist())}))
        tracer.tape, tracer.__class__ = value, Leftover  # type: ignore[assignment]


def settle_arrays(run: Recording) -> None:
    """The same for the second trace, whose arrays know their values."""
    for array in run.close():
        array.tape = partial(_kept, [], array.memory, array.cells)
        _set_class(array, Leftover)


def _kept(found: list[Any], memory: Memory, cells: np.ndarray) -> Any:
    """Cheaper to set up than `cache`, and most are never asked for."""
    if not found:
        found.append(memory.value(cells))
    return found[0]


def _value(tape: Tape, place: int, parameters: Mapping[str, float]) -> Any:
    columns = {i: f"x{i}" for i in range(len(tape.values))}
    return evaluate_term(*to_terms(tape, place, columns), dict(zip(columns.values(), tape.values), **parameters))[()]
