"""The arrays of the second trace, into which parameters can be assigned.

Each wraps a real array. Until a parameter is put into its memory, NumPy does all the work. After that the real array
only says which elements of the memory are meant, so views and aliases keep NumPy's meaning.
"""

import itertools
import operator
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from .graph import Node, known, moved, pick, pointwise, spread, where
from .tracing import BRANCHES, NEEDS_A_NUMBER, StandIn, Untraceable

# A loop over the points is given up early.
_MOST_RESULTS = 3000
_SERIALS = itertools.count()


class Memory:
    __slots__ = ("is_own", "node", "recording", "root")

    def __init__(self, recording: "Recording", root: np.ndarray, is_own: bool, node: Node | None = None) -> None:
        # Only an array that the function has made may take a parameter: others can be read behind the trace's back.
        self.recording, self.root, self.is_own, self.node = recording, root, is_own, node

    def positions(self, cells: np.ndarray) -> np.ndarray:
        """Of a view's elements in the root."""
        root, positions = self.root, np.arange(self.root.size)
        if cells is root:
            return positions.reshape(root.shape)
        if cells.dtype != root.dtype:
            raise Untraceable("it views an array of parameters as another type")
        offset = cells.__array_interface__["data"][0] - root.__array_interface__["data"][0]
        offset, *strides = (each // root.itemsize * positions.itemsize for each in (offset, *cells.strides))
        return np.ndarray(cells.shape, positions.dtype, positions.data, offset, strides)

    def read(self, cells: np.ndarray) -> Node:
        assert self.node
        return self.node if cells is self.root else pick([self.node], self.positions(cells))

    def write(self, cells: np.ndarray, new: Node, key: Any = ...) -> None:
        root = self.root
        if not self.is_own:
            raise Untraceable("it puts a parameter into an array that it did not make")
        if root.dtype not in (float, complex, bool) or not np.can_cast(new.value.dtype, root.dtype):
            raise Untraceable(f"it puts a parameter into an array of {root.dtype}")
        if new.value.dtype != root.dtype:
            new = pointwise(lambda value, one: value.astype(root.dtype), new, 1, op="*")
        if cells is root and (key is ... or (type(key) is slice and key == slice(None))):
            new.require_mask(self.node and self.node.mask)
            self.node = spread(new, root.shape)
            return
        old = self.node or known(root)
        positions = np.arange(root.size)
        positions[self.positions(cells)[key]] = new.positions(root.size)
        self.node = pick([old, new], positions.reshape(root.shape), "put")

    def value(self, cells: np.ndarray) -> Any:
        """At the start."""
        if self.node is None:
            return cells
        node = self.read(cells)
        return node.value[node.mask.value if node.mask else ()]


class Rows(NamedTuple):
    """What np.where gives for a condition on a parameter. It is good only as an index."""

    mask: Node


class Recording:
    """One run of the function. `rule` does a call that holds parameters."""

    def __init__(self, rule: Callable[..., Any]) -> None:
        self.rule, self.is_open = rule, True
        self.arrays: list[Any] = []
        self._known: dict[int, tuple[np.ndarray, Node]] = {}
        self._results = 0

    def traced(self, node: Node) -> "Array":
        self._results += 1
        if self._results > _MOST_RESULTS:
            raise Untraceable("it takes too many steps, as a loop over the points does")
        cells = np.empty(node.value.shape, node.value.dtype)
        return Array(cells, Memory(self, cells, True, node))

    def outside(self, array: np.ndarray) -> "Array":
        return Array(array, Memory(self, array, False))

    def close(self) -> list[Any]:
        """Gives up its arrays. From now on, a shim that was kept only passes calls on."""
        arrays, self.arrays, self._known, self.is_open = self.arrays, [], {}, False
        return arrays

    def node(self, thing: Any) -> Node:
        if type(thing) is Node:
            return thing
        if type(thing) is Array:
            if thing.memory.recording is not self:
                raise Untraceable("it keeps a result from another call")
            if thing.memory.node:
                return thing.memory.read(thing.cells)
            thing = thing.cells
        elif is_traced(thing):
            return moved(lambda *parts: np.array(parts), *map(self.node, thing))
        if type(thing) is not np.ndarray:
            return known(plain(thing, []))
        # An array that is met again, unchanged, is one column.
        _, node = self._known.get(id(thing), (None, None))
        if node is None or node.value.shape != thing.shape or node.value.tobytes() != thing.tobytes():
            node = known(thing)
            self._known[id(thing)] = thing, node
        return node

    def call(self, function: Callable[..., Any], *args: Any, **options: Any) -> Any:
        if not self.is_open:
            return function(*args, **options)
        if function is np.piecewise or is_traced(args) or (options and is_traced(list(options.values()))):
            result = self.rule(self, function, *args, **options)
            return self.traced(result) if type(result) is Node else result
        # Whatever np.empty happened to hold would become data.
        function = np.zeros if function is np.empty else np.zeros_like if function is np.empty_like else function
        met: list[Any] = []
        return self._wrapped(function(*plain(args, met), **{k: plain(v, met) for k, v in options.items()}), met)

    def _wrapped(self, result: Any, met: list[Any]) -> Any:
        if type(result) in (list, tuple):
            return type(result)(self._wrapped(each, met) for each in result)
        if type(result) is not np.ndarray or result.dtype.kind not in "biufc":
            return result
        for other in met:
            cells = other.cells if type(other) is Array else other
            if result is cells or (result.base is not None and np.may_share_memory(result, cells)):
                if other is cells:
                    return self.outside(result)
                return other if result is cells else Array(result, other.memory)
        return Array(result, Memory(self, result, result.flags.c_contiguous))


def is_traced(thing: Any) -> bool:
    if type(thing) is Array:
        return thing.memory.node is not None
    return type(thing) in (list, tuple) and any(map(is_traced, thing))


def plain(thing: Any, met: list[Any]) -> Any:
    """With real arrays in it. Those that a result might be a view of are added to `met`."""
    kind = type(thing)
    if kind is list or kind is tuple:
        return kind([plain(each, met) for each in thing])
    if kind is Array or isinstance(thing, np.ndarray) or hasattr(thing, "to_numpy"):
        met.append(thing)
    return thing.cells if kind is Array else thing


class Array(StandIn):
    __slots__ = ()
    # Under other names, so that one that is kept can become a Leftover.
    memory: Memory = vars(StandIn)["tape"]
    cells: np.ndarray = vars(StandIn)["place"]
    __pandas_priority__ = 5000
    __hash__ = None  # type: ignore[assignment]

    def __init__(self, cells: np.ndarray, memory: Memory) -> None:
        self.cells, self.memory = cells, memory  # type: ignore[misc]
        memory.recording.arrays.append(self)

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        return self.cells.dtype.type if self.memory.node and not self.cells.ndim else np.ndarray

    def __array__(self, dtype: Any = None, copy: Any = None) -> np.ndarray:
        cells = self._plain("it hands a parameter to code that needs a plain array")
        return np.array(cells, dtype) if copy else np.asarray(cells, dtype)

    def __array_function__(self, function: Any, _types: Any, args: Any, options: Any) -> Any:
        return self.memory.recording.call(function, *args, **options)

    def __array_ufunc__(self, ufunc: Any, method: str, *operands: Any, **options: Any) -> Any:
        function = ufunc if method == "__call__" else getattr(ufunc, method)
        return self.memory.recording.call(function, *operands, **options)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):  # such as __array_interface__, which would give the cells away
            raise AttributeError(name)
        memory, attribute = self.memory, getattr(np.ndarray, name)
        if callable(attribute):
            return lambda *args, **options: memory.recording.call(attribute, self, *args, **options)
        if memory.node is None:
            return memory.recording.call(getattr, self, name)
        if name in ("shape", "size", "ndim", "dtype"):
            if name in ("shape", "size"):
                memory.node.whole()
            return getattr(self.cells, name)
        if name in ("T", "real", "imag"):
            return memory.recording.call(np.transpose if name == "T" else getattr(np, name), self)
        raise Untraceable(f"it uses .{name} of something that depends on a parameter")

    def __len__(self) -> int:
        return len(self.cells) if not self.cells.ndim else self.shape[0]

    def __iter__(self) -> Iterator[Any]:
        return map(self.__getitem__, range(len(self)))

    def __getitem__(self, key: Any) -> Any:
        recording = self.memory.recording
        if mask := self._mask(key):
            return recording.traced(recording.node(self).whole().under(mask))
        if self.memory.node is None:
            return recording.call(operator.getitem, self, key)
        return self.rearranged(operator.itemgetter(plain(key, [])))

    def __setitem__(self, key: Any, value: Any) -> None:
        memory, recording = self.memory, self.memory.recording
        if mask := self._mask(key):
            new = recording.node(value)
            new.require_mask(mask)
            memory.write(self.cells, where(mask, new.under(None), recording.node(self).whole()))
        elif memory.node or is_traced(value):
            memory.write(self.cells, recording.node(value), plain(key, []))
        else:
            self.cells[plain(key, [])] = plain(value, [])

    def rearranged(self, move: Callable[[np.ndarray], Any]) -> "Array":
        """A view if NumPy gives one, and else a copy."""
        recording, node = self.memory.recording, self.memory.node
        if node and not node.mask and np.may_share_memory(cells := move(self.cells), self.cells):
            return Array(cells, self.memory)
        return recording.traced(moved(move, recording.node(self)))

    def _mask(self, key: Any) -> Node | None:
        """The condition in an index that depends on the parameters."""
        key = key[0] if type(key) is tuple and len(key) == 1 else key
        if type(key) is not Rows and not is_traced(key):
            return None
        mask = key.mask if type(key) is Rows else self.memory.recording.node(key) if type(key) is Array else None
        if mask is None or mask.value.dtype != bool or mask.value.shape != self.cells.shape or not self.cells.ndim:
            raise Untraceable("an index depends on a parameter, and is not a condition for each element")
        return mask.whole()

    def _plain(self, refusal: str) -> np.ndarray:
        if self.memory.node:
            raise Untraceable(refusal)
        return self.cells


def _operator(function: Any, ufunc: Any, order: int = 1) -> Callable[..., Any]:
    def method(self: Array, *others: Any) -> Any:
        operands = (self, *others)[::order]
        return self.memory.recording.call(ufunc if is_traced(operands) else function, *operands)

    return method


def _in_place(function: Any, ufunc: Any) -> Callable[..., Any]:
    def method(self: Array, other: Any) -> Any:
        call = self.memory.recording.call
        if not is_traced((self, other)):
            return call(function, self, other)
        return call(ufunc, self, other, out=(self,)) if self.cells.ndim else call(ufunc, self, other)

    return method


def _conversion(function: Any, refusal: str) -> Callable[..., Any]:
    return lambda self: function(self._plain(refusal))


def _shown(function: Any) -> Callable[..., Any]:
    # Never the same text twice, which as the key of a cache would bring back a stale result.
    return lambda self, *spec: f"<traced {next(_SERIALS)}>" if self.memory.node else function(self.cells, *spec)


_ARITHMETIC = {
    "add": np.add,
    "sub": np.subtract,
    "mul": np.multiply,
    "truediv": np.divide,
    "floordiv": np.floor_divide,
    "mod": np.mod,
    "pow": np.power,
    "matmul": np.matmul,
    "and": np.bitwise_and,
    "or": np.bitwise_or,
    "xor": np.bitwise_xor,
}
_ONE_WAY = {
    "lt": np.less,
    "le": np.less_equal,
    "gt": np.greater,
    "ge": np.greater_equal,
    "eq": np.equal,
    "ne": np.not_equal,
    "neg": np.negative,
    "pos": np.positive,
    "abs": np.absolute,
    "invert": np.invert,
}
for _name, _ufunc in {**_ARITHMETIC, **_ONE_WAY}.items():
    _function = getattr(operator, f"__{_name}__")
    setattr(Array, f"__{_name}__", _operator(_function, _ufunc))
    if _name in _ARITHMETIC:
        setattr(Array, f"__r{_name}__", _operator(_function, _ufunc, -1))
        setattr(Array, f"__i{_name}__", _in_place(getattr(operator, f"__i{_name}__"), _ufunc))
for _function in (bool, int, float, complex, operator.index):
    setattr(
        Array, f"__{_function.__name__}__", _conversion(_function, BRANCHES if _function is bool else NEEDS_A_NUMBER)
    )
for _function in (str, repr, format):
    setattr(Array, f"__{_function.__name__}__", _shown(_function))
for _name in ("__copy__", "__deepcopy__"):
    setattr(Array, _name, lambda self, *_: self.copy())
