"""Lays a whole-array expression out on a tape, where every step has one value for each row of the fit.

Indexing is pushed down to the data, and pieces become choices by columns of masks. So other slices and masks give the
same steps, and cost no compile.
"""

import math
from typing import Any

import numpy as np

from ..constructs import CONSTRUCTS
from .graph import Node
from .tracing import Tape, Untraceable

# Each piece is worked out for every row, and each value is a column, so past these SciPy is the better choice.
_MOST_PIECES, _MOST_VALUES = 32, 300
_MOST_LAYOUTS = 8
OUTSIDE_ARRAY = "it closes over an array; pass it as one of the predictors instead"
_BY_POSITION = "it picks rows by their positions, which a formula cannot"
# For each row, the position in a node that it needs, or -1 for none; or one position for all rows.
Index = np.ndarray | int


class _TooFewRows(Exception):
    """Holds the number that a convolution needs."""


def lay_out(node: Node, points: int, is_formula: bool = False) -> tuple[Tape, int, int]:
    """The tape, the place of the result, and the number of rows: past `points`, they only feed convolutions.

    A formula must hold for data of any length, so it has no arrays and no such rows.
    """
    if node.whole().value.shape not in ((), (1,), (points,)):
        if is_formula:
            raise Untraceable("it closes over an array or picks rows, so its result is not one value for each row")
        raise Untraceable("its result does not have the shape of ydata")
    count = points
    for _ in range(_MOST_LAYOUTS):
        layout = _Layout(count, is_formula)
        try:
            index = layout.span(0, points) if node.value.size == points else 0
            return layout.tape, layout.place(node, index), count
        except _TooFewRows as error:
            if is_formula:
                raise Untraceable("a convolution or a sum reaches past the rows") from None
            count = error.args[0]
        except RecursionError:
            break
    raise Untraceable("its steps are nested too deeply")


class _Layout:
    def __init__(self, count: int, is_formula: bool) -> None:
        self.tape, self.count, self.is_formula = Tape(), count, is_formula
        self.rows = np.arange(count)
        self._done: dict[int, list[tuple[Index, int]]] = {}
        self._pieces = 0

    def span(self, first: int, length: int) -> np.ndarray:
        """Puts position 0 at the row `first`."""
        if first == 0 and length >= self.count:
            return self.rows
        index = self.rows - first
        index[:first] = index[first + length :] = -1
        return index

    def place(self, node: Node, index: Index) -> int:
        index = index if node.value.ndim else 0
        done = self._done.setdefault(id(node), [])
        for other, place in done:
            if other is index or (type(other) is int is type(index) and other == index):
                return place
            # Without this, each y[mask] += ... would double the steps.
            if node.op == "put" and np.ndim(index) and np.all((index == other) | (index < 0)):
                return place
        place = self._lay(node, index)
        done.append((index, place))
        return place

    def _lay(self, node: Node, index: Index) -> int:
        op = node.op
        if op == "value":
            if self.is_formula and node.value.ndim and node.value.size != self.count and type(index) is not int:
                raise Untraceable(OUTSIDE_ARRAY)
            return self._data(self._at(node.value, index, 1))
        if op == "number":
            return self._number(node.value.item())
        if op == "symbol":
            if node.value.ndim and not np.array_equal(index, self.rows):
                raise Untraceable(_BY_POSITION)
            return self._step(op, node.detail)
        if op in ("pick", "put"):
            return self._pick(node, index)
        if op == "convolve":
            return self._convolution(node.args[0], node.args[1], index)
        if op == "total":
            (terms,) = node.args
            if terms.value.size > self.count:
                raise _TooFewRows(terms.value.size)
            return self._step("convolve_periodic", self._series(terms, 0, terms.value.size), self._number(1))
        if op == "interp":
            return self._step(op, self.place(node.args[0], index), *map(self._table, node.args[1:]))
        places = [self.place(arg, index) for arg in node.args]
        for i in range(1 if op == "where" else len(places) if op in ("and", "or", "not") else 0):
            places[i] = self._condition(places[i])
        return self._step(op, *places)

    def _at(self, array: np.ndarray, index: Index, unused: int) -> Any:
        flat = array.ravel()
        if type(index) is int:
            return flat[index]
        if index is self.rows:
            return flat[: self.count]
        return np.concatenate([flat, np.array([unused], flat.dtype)])[index]

    def _pick(self, node: Node, index: Index) -> int:
        chosen = self._at(node.detail, index, -1)
        first, place = 0, None
        for source in node.args:
            own, first = chosen - first, first + source.value.size
            is_own = (own >= 0) & (own < source.value.size)
            if type(index) is int:
                if is_own:
                    return self.place(source, int(own))
            elif place is None:
                own = index if node.op == "put" else np.where(is_own, own, -1)
                is_in_order = own is not index and np.array_equal(own, self.rows)
                place = self.place(source, self.rows if is_in_order else own)
            else:
                self._pieces += 1
                if self.is_formula or self._pieces > _MOST_PIECES:
                    raise Untraceable(_BY_POSITION if self.is_formula else f"it has over {_MOST_PIECES} pieces")
                place = self._step("where", self._data(is_own), self.place(source, np.where(is_own, own, -1)), place)
        assert place is not None
        return place

    def _convolution(self, f: Node, g: Node, index: Index) -> int:
        """The kernel's convolutions start at row 0 or half way, so the arguments are moved to suit."""
        shifts = (index - self.rows)[np.greater_equal(index, 0)]
        shift = int(shifts.flat[0]) if shifts.size else 0
        if type(index) is int or (shifts != shift).any():
            raise Untraceable("it takes other than a run of consecutive elements from a convolution")
        a, b = (min(each.value.size, int(np.max(index)) + 1) for each in (f, g))
        if shift <= 0:
            return self._step("convolve", self._series(f, -shift, a), self._series(g, 0, b))
        count = self.count
        delay = (count - 1) // 2 - shift
        if max(a, b) > count or not 0 <= delay <= 2 * count - a - b:
            raise _TooFewRows(max(a, b, 2 * shift + 1, math.ceil(2 * (a + b - shift) / 3)))
        of_g = min(delay, count - b)
        return self._step("convolve_centred", self._series(f, delay - of_g, a), self._series(g, of_g, b))

    def _series(self, node: Node, first: int, length: int) -> int:
        """With zeros in the other rows."""
        index = self.span(first, length)
        if node.op == "value" and not self.is_formula:
            return self._data(self._at(node.value, index, 0))
        place = self.place(node, index)
        return place if index is self.rows else self._step("where", self._data(index >= 0), place, self._number(0))

    def _table(self, node: Node) -> int:
        if node.op == "value" and not self.is_formula:
            if node.value.dtype.kind == "c":
                raise Untraceable("it interpolates complex numbers")
            return self._value("table", node.value.astype(float))
        if node.op == "value":
            return self._step("list", *map(self._number, node.value.astype(float).tolist()))
        return self._step("list", *(self.place(node, i) for i in range(node.value.size)))

    def _data(self, value: Any) -> int:
        kind = value.dtype.kind
        if kind == "c":
            imaginary = self._step("*", self._step("1j"), self._data(value.imag))
            return self._step("+", self._data(value.real), imaginary)
        if self.is_formula and value.ndim:
            if np.unique(value).size > 1:
                raise Untraceable(OUTSIDE_ARRAY)
            value = value[0]
        if kind == "f" and not (is_finite := np.isfinite(value)).all():
            # Data must be finite, though these rows may be overwritten.
            if not value.ndim:
                return self._number(math.nan) if math.isnan(value) else self._value("value", float(value))
            finite = self._data(np.where(is_finite, value, 1))
            return self._step("where", self._data(is_finite), finite, self._number(math.nan))
        place = self._value("value", value.astype(float, copy=False) if value.ndim else float(value))
        return self._condition(place) if kind == "b" else place

    def _condition(self, place: int) -> int:
        construct = CONSTRUCTS.get(self.tape.steps[place][0])
        return place if construct and construct.gives == "condition" else self._step("!=", place, self._number(0))

    def _value(self, op: str, value: Any) -> int:
        values = self.tape.values
        if len(values) >= _MOST_VALUES:
            raise Untraceable(f"it uses over {_MOST_VALUES} numbers and arrays, as a loop over the points does")
        values.append(value)
        return self._step(op, len(values) - 1)

    def _number(self, number: float) -> int:
        return self._step("undefined") if math.isnan(number) else self._step("number", number)

    def _step(self, *step: Any) -> int:
        self.tape.steps.append(step)
        return len(self.tape.steps) - 1
