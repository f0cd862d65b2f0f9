"""Copies of the user's functions that see NumPy, SciPy and outside arrays through a recording.

np.zeros and norm.pdf do not dispatch on their arguments, so they must be replaced where the function looks them up.
Only the copies are changed: no module, function or object of the user's is.
"""

import builtins
import sys
from functools import partial
from types import CellType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from .arrays import Array, Recording, is_traced, plain
from .normal import Normal, is_normal
from .tracing import Untraceable

_RECORDED = ("numpy", "scipy")
_LEFT_ALONE = {*sys.stdlib_module_names, "pandas", "qlm_codegen"} - {"__main__"}
# What the interpreter reads from globals without asking __missing__.
_DIRECT = ("__name__", "__package__", "__spec__")


class Shims:
    def __init__(self, run: Recording) -> None:
        self._run = run
        self._copies: dict[FunctionType, FunctionType] = {}
        self._cells: list[tuple[CellType, Any]] = []
        self._spaces: list[_Globals] = []
        self._builtins = vars(builtins) | {"__import__": self._import, "sum": _sum}

    def __call__(self, thing: Any) -> Any:
        """What a copy sees in place of the thing."""
        run, kind = self._run, type(thing)
        if kind in (float, int, np.ufunc) or not run.is_open or isinstance(thing, type):
            return thing
        if kind is np.ndarray:
            return run.outside(thing) if thing.dtype.kind in "biufc" else thing
        if issubclass(kind, ModuleType):
            return thing if _package(thing.__name__) in _LEFT_ALONE else _Proxy(self, thing)
        if thing is np.r_:
            return _Joiner(run)
        if is_normal(thing):
            return Normal(run, thing)
        if kind is MethodType and is_normal(thing.__self__):
            return getattr(Normal(run, thing.__self__), thing.__name__)
        if kind is partial:
            return partial(self(thing.func), *map(self, thing.args), **self._values(thing.keywords))
        package = _package(getattr(thing, "__module__", None)) if callable(thing) else "builtins"
        if package in _RECORDED:
            return partial(run.call, thing) if hasattr(thing, "__name__") else thing
        if package in _LEFT_ALONE:
            return thing
        if kind is MethodType:
            owner = thing.__self__
            return MethodType(self(thing.__func__), owner if isinstance(owner, type) else _Proxy(self, owner))
        return self._copy(thing) if kind is FunctionType else thing

    def function(self, function: Any) -> Any:
        """The one to be fitted, which may be an object that is called."""
        return self(function.__call__ if type(type(function).__call__) is FunctionType else function)

    def require_no_rebinding(self) -> None:
        """A copy and the code outside it would not have seen each other's assignments."""
        if any(cell.cell_contents is not was for cell, was in self._cells) or any(
            map(_Globals.is_changed, self._spaces)
        ):
            raise Untraceable("it assigns to a global or nonlocal name")

    def _import(self, *args: Any, **options: Any) -> Any:
        return self(__import__(*args, **options))

    def _values(self, named: dict[str, Any]) -> dict[str, Any]:
        return {name: self(value) for name, value in named.items()}

    def _copy(self, function: FunctionType) -> FunctionType:
        if function in self._copies:
            return self._copies[function]
        self._spaces.append(_Globals(self, function.__globals__, self._builtins))
        # An empty cell, or one that holds a number or a list, is shared with the original.
        cells = function.__closure__ or ()
        own = tuple(CellType() if _may_change(cell) else cell for cell in cells)
        copy = self._copies[function] = FunctionType(function.__code__, self._spaces[-1], function.__name__, None, own)
        for cell, new in zip(cells, own):
            if new is not cell:
                new.cell_contents = self(cell.cell_contents)
                self._cells += [(cell, cell.cell_contents), (new, new.cell_contents)]
        copy.__defaults__ = tuple(map(self, function.__defaults__ or ()))
        copy.__kwdefaults__ = self._values(function.__kwdefaults__ or {})
        copy.__dict__ = function.__dict__
        return copy


def _sum(terms: Any, /, start: Any = 0) -> Any:
    """Python's own would make a step of each element."""
    return start + terms.sum(0) if type(terms) is Array and is_traced(terms) else sum(terms, start)


def _package(module: Any) -> str:
    return str(module).partition(".")[0]


def _may_change(cell: CellType) -> bool:
    try:
        thing = cell.cell_contents
    except ValueError:
        return False
    return type(thing) in (np.ndarray, ModuleType) or callable(thing) or is_normal(thing) or thing is np.r_


class _Globals(dict[str, Any]):
    """Reads the real ones as they are at each moment."""

    def __init__(self, shims: Shims, real: dict[str, Any], built_in: dict[str, Any]) -> None:
        super().__init__({name: real.get(name) for name in _DIRECT}, __builtins__=built_in)
        self._shims, self._real = shims, real

    def __missing__(self, name: str) -> Any:
        return self._shims(self._real[name])

    def is_changed(self) -> bool:
        return any(not name.startswith("__") for name in self)


class _Proxy:
    """A module, or the `self` of a method."""

    def __init__(self, shims: Shims, real: Any) -> None:
        object.__setattr__(self, "parts", (shims, real))

    def __getattribute__(self, name: str) -> Any:
        shims, real = object.__getattribute__(self, "parts")
        return shims(getattr(real, name))

    def __setattr__(self, name: str, value: Any) -> None:
        setattr(object.__getattribute__(self, "parts")[1], name, value)


class _Joiner:
    """np.r_"""

    def __init__(self, run: Recording) -> None:
        self._run = run

    def __getitem__(self, parts: Any) -> Any:
        if not is_traced(parts):
            return self._run.call(np.array, np.r_[plain(parts, [])])
        return self._run.call(np.hstack, parts if type(parts) is tuple else [parts])
