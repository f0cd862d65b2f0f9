"""Which of a formula's names are parameters, and which column each of the others means."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from .._compile import Model
from ..model import names_in
from ..runtime.errors import DataError, ModelError
from ..tables.table import Table
from ..tables.wording import closest, listed
from . import models

# The options that name parameters, and their flags.
_NAMING = {name: f"--{name}" for name in ("start", "fixed", "bounds", "shared", "q")} | {"priors": "--prior"}


class Binding(NamedTuple):
    model: Model
    # The table's own name for each of the model's columns.
    columns: dict[str, str]
    # Lines for the report, on whatever was inferred.
    notes: list[str]


def bind(words: Sequence[str], table: Table, options: Mapping[str, Any]) -> Binding:
    definition = models.definition(words)
    declared = _declared(options)
    notes = []
    if isinstance(definition, Model):
        model = definition
        models.require_known(declared, model.parameters, "the model's parameters")
    else:
        names, _ = models.free_names(definition)
        models.require_known(declared, names, "the formula's names")
        columns = _columns_among([name for name in names if name not in declared], table)
        parameters = [name for name in names if name not in columns]
        inferred = [name for name in parameters if name not in declared]
        _check_inferred(inferred, parameters, columns, table, options)
        model = Model(definition, parameters)
        _check_sides(model, inferred, table, options)
        if inferred:
            notes.append(f"Parameters: {listed(parameters)} (the names that are not columns)")
        if hidden := [name for name in declared if name in list(table)]:
            notes.append(f"Taken as parameters, though the file has such columns: {listed(hidden)}")
    columns = {name: table._find(name) for name in model.columns}
    loose = [f"{name} is the column {own!r}" for name, own in columns.items() if name != own]
    return Binding(model, columns, ["  " + "; ".join(loose), *notes] if loose else notes)


def bind_all(
    formulas: Sequence[Sequence[str]], table: Table, options: Mapping[str, Any]
) -> list[tuple[Binding, dict[str, Any]]]:
    """Each formula, with the options that are about its own names. With --compare, a start may be for any of them."""
    if len(formulas) == 1:
        return [(bind(formulas[0], table, options), dict(options))]
    definitions = map(models.definition, formulas)
    names = [each.parameters if isinstance(each, Model) else models.free_names(each)[0] for each in definitions]
    models.require_known(_declared(options), list(dict.fromkeys(sum(map(list, names), []))), "the formulas' names")
    bound = []
    for words, own in zip(formulas, names):
        kept = {
            key: {n: v for n, v in value.items() if n in own} if type(value) is dict else value
            for key, value in options.items()
        }
        # A local fit of one would make the comparison unfair.
        kept = {key: value for key, value in kept.items() if value != {}} | {"search": True}
        bound.append((bind(words, table, kept), kept))
    return bound


def _declared(options: Mapping[str, Any]) -> dict[str, str]:
    given = {key: names for key in reversed(_NAMING) if isinstance(names := options.get(key), dict | list)}
    return {name: _NAMING[key] for key, names in given.items() for name in names}


def _columns_among(names: Sequence[str], table: Table) -> dict[str, str]:
    """A column that one name spells exactly is not also another's: in exp(-t/T), T is a parameter."""
    exact = set(table).intersection(names)
    columns: dict[str, str] = {}
    for name in names:
        if name in exact or set(table._matches(name)) - exact:
            own = table._find(name)
            for other in (other for other in columns if columns[other] == own):
                raise DataError(
                    f"both {other!r} and {name!r} may mean the column {own!r}; spell the column as the file "
                    "does, or give the parameter a --start"
                )
            columns[name] = own
    return columns


def _check_inferred(
    inferred: Sequence[str],
    parameters: Sequence[str],
    columns: Mapping[str, str],
    table: Table,
    options: Mapping[str, Any],
) -> None:
    if not parameters:
        raise ModelError("every name in the formula is a column; --start says which are the parameters")
    if "start" not in options:
        return
    unused = [own for own in table if own not in columns.values()]
    for name in inferred:
        # --search asks for the starts that are missing, but not for that of a misspelt column.
        if not options.get("search") or closest(name, unused, 0.75):
            others = [other for other in parameters if other not in inferred]
            found = "" if options.get("search") else ", or add --search to have one found"
            raise ModelError(
                f"{name!r} is neither a column nor a parameter in --start. {table._advice(name, others)} "
                f"If it is a parameter, give it a start{found}."
            )


def names_of(side: str) -> tuple[str, ...]:
    """Those of a left side; or none, where it calls one of the model's own functions."""
    try:
        return names_in(side)
    except ModelError:
        return ()


def _check_sides(model: Model, inferred: Sequence[str], table: Table, options: Mapping[str, Any]) -> None:
    """A column that the file lacks would otherwise be fitted as one more parameter."""
    spec = model._spec
    for side in filter(None, spec.observations):
        names = names_of(side)
        if names and set(names) <= set(inferred):
            raise DataError(f"there is no column {names[0]!r}. {table._advice(names[0])}")
    if not spec.columns:
        raise DataError(f"the formula uses no column. {table._advice('')}")
    free = [name for name in spec.parameters if name not in options.get("fixed", ())]
    if inferred and not spec.predictors and len(free) > spec.outputs:
        suspect = next((name for name in inferred if closest(name, list(table), 0.6)), "")
        raise DataError(
            f"none of {listed(spec.parameters)} is a column, so the right side would be the same in every "
            f"row. {table._advice(suspect)}"
        )
