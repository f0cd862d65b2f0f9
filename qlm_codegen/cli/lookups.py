"""Finds a formula's tables: in the files of `--table`, or else beside the data."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..runtime.errors import DataError
from ..runtime.spec import Spec
from ..tables.reader import read_table
from ..tables.table import Table
from ..tables.wording import listed


class Found(NamedTuple):
    # All but those that go row by row with the data: a table that is paired with a column, or each group's own.
    apart: dict[str, np.ndarray]
    account: list[str]


def tables_for(spec: Spec, data: Table, paths: Sequence[str], grouped: bool) -> Found:
    if paths and not spec.tables:
        raise DataError("--table is given, but the formula has no table that is not also a column")
    apart: dict[str, np.ndarray] = {}
    account, sources = [], [read_table(path) for path in paths]
    for source in sources:
        own = {name: source._find(name) for name in spec.tables if source._matches(name)}
        if not own:
            raise DataError(f"--table {source._source} has none of {listed(spec.tables)}. {source._advice('')}")
        if twice := [name for name in own if name in apart]:
            raise DataError(f"two files of --table have {twice[0]!r}; rename it in one of them")
        apart |= {name: _whole(source, column) for name, column in own.items()}
        account += source._account(list(own.values()))
    paired = {name for _, *pair in spec.lookups if set(pair).intersection(spec.columns) for name in pair}
    for name in spec.tables:
        if name not in apart and not data._matches(name):
            raise DataError(
                f"there is no table {name!r}; give its file with --table. {[data, *sources][-1]._advice(name)}"
            )
        if name not in apart and not grouped and name not in paired:
            apart[name] = _whole(data, data._find(name))
    return Found(apart, account)


def _whole(source: Table, column: str) -> np.ndarray:
    return source._numbers(column, np.ones(len(source.lines), bool))
