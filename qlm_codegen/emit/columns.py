"""How an embedder holds each column: the type of its numbers, and where they lie."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..runtime.errors import ModelError
from ..runtime.spec import Spec
from .names import c_names, comment

_LAYOUTS = ("scalar", "grid", "strided")
_C_TYPES = {"float32": "float", "float64": "double"}
_C_TYPES |= {f"{sign}int{bits}": f"{sign}int{bits}_t" for sign in ("", "u") for bits in (8, 16, 32, 64)}


class Column(NamedTuple):
    """One of the kernel's inputs. Complex data has two, which are held alike."""

    name: str
    part: str
    field: str
    dtype: str
    # "array", or one of _LAYOUTS.
    layout: str
    # Whether it is anything but an array of the model's reals.
    is_converted: bool
    predicts: bool

    @property
    def c_type(self) -> str:
        return _C_TYPES[self.dtype]

    @property
    def first(self) -> str:
        return f"{self.field.rstrip('_')}_first"

    @property
    def step(self) -> str:
        return f"{self.field.rstrip('_')}_step"

    @property
    def stride(self) -> str:
        return f"{self.field.rstrip('_')}_stride"

    @property
    def fields(self) -> list[str]:
        return {"grid": [self.first, self.step], "strided": [self.field, self.stride]}.get(self.layout, [self.field])

    @property
    def declarations(self) -> list[tuple[str, str]]:
        """Its fields in <name>_data, each with a note or none."""
        label = comment(self.name if self.part == "real" else f"{self.part}({self.name})")
        if self.layout == "grid":
            note = f"{label} at point i is {self.first} + i * {self.step}"
            return [(f"{self.c_type} {self.first}", note), (f"{self.c_type} {self.step}", "")]
        if self.layout == "scalar":
            return [(f"{self.c_type} {self.field}", f"{label}, the same at every point")]
        pointer = f"const {self.c_type} *{self.field}", label if label != self.field else ""
        stride = f"size_t {self.stride}", "bytes from one value to the next"
        return [pointer, stride] if self.layout == "strided" else [pointer]


class Table(NamedTuple):
    """One of the kernel's tables, with the fields of <name>_data that hold it and its length."""

    name: str
    field: str
    length: str

    @property
    def is_column(self) -> bool:
        return self.length == "count"

    @property
    def fields(self) -> list[str]:
        return [] if self.is_column else [self.field, self.length]

    @property
    def note(self) -> str:
        return "a table" if self.name == self.field else f"the table {comment(self.name)}"


def tables_of(spec: Spec, columns: Sequence[Column]) -> list[Table]:
    own = {
        name: Table(name, field, f"{field.rstrip('_')}_count") for name, field in zip(spec.tables, c_names(spec).tables)
    }
    own |= {column.name: Table(column.name, column.field, "count") for column in columns}
    return [own[name] for name in spec.table_inputs]


def checked_columns(spec: Spec, dtype: str, given: Any) -> list[Column]:
    if given is None:
        given = {}
    if not isinstance(given, Mapping):
        raise ModelError(f"columns must say how each is held, as in {{'y': 'int16'}}, not {given!r}")
    held = {}
    for key, how in given.items():
        name = str(key)
        if name in spec.table_inputs:
            raise ModelError(f"{name!r} serves as a table, so it must be an array of {dtype}")
        if name not in spec.columns:
            kind = "a parameter" if name in spec.parameters else "not a column"
            raise ModelError(f"{name!r} is {kind} of the model, whose columns are {list(spec.columns)}")
        held[name] = _holding(name, how, dtype)
    columns = []
    for field, (name, part) in zip(c_names(spec).inputs, spec.inputs):
        holding = held.get(name, (dtype, "array"))
        columns.append(Column(name, part, field, *holding, holding != (dtype, "array"), name in spec.predictors))
    fields = [field for column in columns for field in column.fields]
    for field, count in Counter(fields + [field for each in tables_of(spec, columns) for field in each.fields]).items():
        if count > 1:
            raise ModelError(f"two columns would each need a field called {field}; rename one of them")
    return columns


def _holding(name: str, how: Any, dtype: str) -> tuple[str, str]:
    """The type and the layout, from "int16", "grid", "int16,strided" and the like."""
    words = [word.strip() for word in how.split(",")] if isinstance(how, str) else [how]
    layouts = [word for word in words if isinstance(word, str) and word in _LAYOUTS]
    types = [_type_name(word) for word in words if not (isinstance(word, str) and word in _LAYOUTS)]
    if len(layouts) > 1 or len(types) > 1 or not set(types) <= set(_C_TYPES):
        raise ModelError(
            f"the column {name!r} cannot be held as {how!r}. Give a type ({', '.join(_C_TYPES)}), "
            f"a layout ({', '.join(_LAYOUTS)}), or one of each, as in 'int16,strided'"
        )
    return types[0] if types else dtype, layouts[0] if layouts else "array"


def _type_name(word: Any) -> str:
    try:
        dtype = np.dtype("?" if word is None else word)
    except (TypeError, ValueError, SyntaxError):
        return ""
    return dtype.name if dtype.isnative else ""
