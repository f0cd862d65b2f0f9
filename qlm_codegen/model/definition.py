"""A model as plain data, checked."""

import re
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from ..constructs import CONSTRUCTS
from ..constructs.binding import Binder
from ..constructs.convolutions import Convolution
from ..constructs.lookups import Lookup
from ..runtime.errors import ModelError
from ..runtime.spec import Spec
from . import limits
from .scope import Equation, Reading, read_model
from .terms import ONLY_A_TABLE, Term, kinds, symbols


class Definition(NamedTuple):
    terms: tuple[Term, ...]
    equations: tuple[Equation, ...]
    spec: Spec


def define(definition: Any, parameters: Any, name: str, own: dict[str, Any] | None = None) -> Definition:
    """Read whatever `Model` accepts. `own` is given the user's SymPy symbols, by name."""
    names = parameter_names(parameters, own)
    return describe(read_model(expressions(definition), names, own), names, name)


def describe(reading: Reading, parameters: tuple[str, ...], name: str) -> Definition:
    """Check the equations, and work out what the runtime needs to know of them."""
    terms, equations, formula = reading
    if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,62}", name):
        raise ModelError(
            f"the name {name!r} is used for files and C functions, so it must be an ASCII letter "
            "followed by up to 62 letters, digits and underscores"
        )
    lefts = [equation.observation for equation in equations if equation.observation is not None]
    rights = [equation.prediction for equation in equations]
    used = symbols(terms, lefts + rights)
    if "pi" in parameters and "pi" not in used:
        raise ModelError("pi is a constant; write `pi`, in backticks, for a parameter of that name")
    predictors = tuple(symbol for symbol in symbols(terms, rights) if symbol not in parameters)
    observed = tuple(s for s in used if s not in parameters and s not in predictors)
    columns = predictors + observed

    kind = kinds(terms)
    complex_columns = {
        terms[left].value
        for left, right, *_ in equations
        if left is not None and terms[left].op == "symbol" and kind[right] == "complex"
    }.intersection(columns)
    if complex_columns:
        kind = kinds(terms, complex_columns)
    if "table" in (kind[side] for side in lefts + rights):
        raise ModelError(ONLY_A_TABLE)
    tables = tuple(term.value for term in terms if term.op == "table")
    if taken := [table for table in tables if table in parameters]:
        raise ModelError(f"{taken[0]!r} is a parameter, so it cannot be a table; write a list, such as [c0, c1, c2]")
    convolutions = [place for place, term in enumerate(terms) if isinstance(CONSTRUCTS[term.op], Convolution)]
    for equation in equations:
        if equation.observation is None and kind[equation.prediction] == "condition":
            raise ModelError(f"{equation.text[:80]!r} is a condition; write a model as 'y ~ expression'")

    spec = Spec(
        name=name,
        formula=formula,
        parameters=parameters,
        columns=columns,
        inputs=tuple(
            (column, part) for column in columns for part in (("re", "im") if column in complex_columns else ("real",))
        ),
        predictors=predictors,
        is_complex=tuple(
            kind[right] == "complex" or (left is not None and kind[left] == "complex") for left, right, *_ in equations
        ),
        observations=tuple(equation.observation_text for equation in equations),
        observes_parameters=any(symbol in parameters for symbol in symbols(terms, lefts)),
        tables=tuple(table for table in tables if table not in columns),
        lookups=tuple(dict.fromkeys(_lookups(terms))),
        feeds=tuple(symbol for symbol in symbols(terms, convolutions) if symbol in columns),
        loops=tuple(sorted({term.op for term in terms if isinstance(CONSTRUCTS[term.op], Binder | Convolution)})),
        observed=tuple(
            () if left is None else tuple(filter(observed.__contains__, symbols(terms, [left])))
            for left, *_ in equations
        ),
    )
    return Definition(terms, equations, _with_system(terms, spec))


def _with_system(terms: tuple[Term, ...], spec: Spec) -> Spec:
    for op, args, states in terms:
        if op == "system":
            time, origin = (terms[place] for place in args[:2])
            if time.value in spec.parameters:
                raise ModelError(f"{time.value!r} is the time, and so a column; it cannot be a parameter too")
            covariates = tuple(name for name in symbols(terms, args) if name in spec.columns and name != time.value)
            first = origin.value if origin.op in ("number", "symbol") else None
            return spec._replace(states=states, time=time.value, origin=first, covariates=covariates)
    return spec


def _lookups(terms: tuple[Term, ...]) -> Iterator[tuple[str, str | int, str | int]]:
    for op, args, _ in terms:
        if isinstance(CONSTRUCTS[op], Lookup):
            knots, values = (terms[table].value or len(terms[table].args) for table in args[1:])
            if isinstance(knots, str) or isinstance(values, str):
                yield op, knots, values


def expressions(definition: Any) -> list[Any]:
    if getattr(definition, "is_Equality", False) and definition.lhs.is_Matrix and definition.rhs.is_Matrix:
        pairs = zip(expressions(definition.lhs), expressions(definition.rhs))
        return [definition.func(left, right, evaluate=False) for left, right in pairs]
    if getattr(definition, "is_Matrix", False):
        limits.check(definition.shape[0] * definition.shape[1], limits.EXPRESSIONS, "residual expressions")
        rows, columns = map(range, definition.shape)
        definition = [definition[i, j] for i in rows for j in columns]
    if isinstance(definition, str | bytes | dict) or not isinstance(definition, Iterable):
        return [definition]
    if isinstance(definition, set | frozenset):
        raise ModelError("give the expressions as a list: a set has no order")
    items = []
    for item in definition:
        items.append(item)
        limits.check(len(items), limits.EXPRESSIONS, "residual expressions")
    if not items:
        raise ModelError("the model has no expressions")
    return items


def parameter_names(parameters: Any, own: dict[str, Any] | None = None) -> tuple[str, ...]:
    if isinstance(parameters, set | frozenset):
        raise ModelError("give the parameters as a list: a set has no order")
    if isinstance(parameters, str):
        parameters = parameters.replace(",", " ").split()
    elif not isinstance(parameters, Iterable) and not getattr(parameters, "is_Matrix", False):
        parameters = [parameters]
    names: list[str] = []
    for parameter in parameters:
        if isinstance(parameter, str):
            name = str(parameter)
        elif getattr(parameter, "is_Symbol", False) or getattr(parameter, "is_symbol", False):
            name = str(parameter) if parameter.args else parameter.name
            if own is not None:
                own[name] = parameter
        else:
            raise ModelError(f"a parameter must be a name or a SymPy symbol, not {parameter!r}")
        if not name:
            raise ModelError("a parameter's name is empty")
        if name in names:
            raise ModelError(f"the parameter {name!r} is listed twice")
        names.append(name)
        limits.check(len(name), limits.NAME_LENGTH, "characters in a name")
        limits.check(len(names), limits.PARAMETERS, "parameters")
    if not names:
        raise ModelError("the model has no parameters")
    return tuple(names)
