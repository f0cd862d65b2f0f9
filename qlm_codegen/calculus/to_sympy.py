"""The q-Jacobian as a SymPy matrix, from the same rules as the kernels."""

import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from typing import Any

import sympy as sp
from sympy.codegen import cfunctions

from ..constructs import CONSTRUCTS
from ..constructs.nodes import Node, walk
from ..model import notation, precise, special
from ..model.definition import Definition
from ..runtime.errors import ModelError
from .derivatives import derivatives
from .graph import Graph
from .lowering import lower
from .q_slopes import q_slopes

# Any other operation has the same name in SymPy.
_OPERATIONS: dict[str, Callable[..., Any]] = {
    "<": operator.lt,
    "<=": operator.le,
    "==": sp.Eq,
    "!=": sp.Ne,
    "and": sp.And,
    "or": sp.Or,
    "not": sp.Not,
    "true": lambda: sp.true,
    "false": lambda: sp.false,
    "pi": lambda: sp.pi,
    "undefined": lambda: sp.nan,
    "+": sp.Add,
    "pow": sp.Pow,
    "where": lambda condition, a, b: sp.Piecewise((a, condition), (b, True)),
    "cbrt": lambda x: sp.sign(x) * sp.cbrt(abs(x)),
    "hypot": lambda a, b: sp.sqrt(a**2 + b**2),
    "expm1": cfunctions.expm1,
    "log1p": cfunctions.log1p,
    "softplus": lambda x: cfunctions.log1p(sp.exp(x)),
    **special.IN_SYMPY,
    "faddeeva_re": lambda x, y: sp.re(special.faddeeva(x + sp.I * y)),
    "faddeeva_im": lambda x, y: sp.im(special.faddeeva(x + sp.I * y)),
}


def q_jacobian(definition: Definition, q: Any, symbols: Mapping[str, Any]) -> sp.Matrix:
    """`symbols` has the user's own symbols, or their assumptions, by name. Other names get plain symbols."""

    def symbol(name: str) -> sp.Expr:
        given = symbols.get(name, {})
        return sp.Symbol(name, **given) if isinstance(given, dict) else given

    spec = definition.spec
    if spec.states:
        raise ModelError("differential equations have no q-Jacobian in closed form; Fitter.jacobian gives its values")
    graph = Graph(symbolic=True)
    residuals = [output.residual for output in lower(definition, graph)]
    qs = _each_q(q, spec.parameters)
    known = {}
    for c, (name, part) in enumerate(spec.inputs):
        column = symbol(name)
        known[graph.node("column", value=c)] = column if part == "real" else getattr(sp, part)(column)
    known |= {graph.node("table", value=k): symbol(name) for k, name in enumerate(spec.table_inputs)}
    for j, name in enumerate(spec.parameters):
        parameter, offset = graph.node("parameter", value=j), graph.node("offset", value=j)
        x = known[parameter] = symbol(name)
        known[offset], known[parameter + offset] = (qs[j] - 1) * x, qs[j] * x
    ordinary = [bool((value - 1).is_zero) for value in qs]
    tables = {kind: derivatives(residuals) if kind else q_slopes(residuals) for kind in sorted(set(ordinary))}
    entries = [tables[kind][i].get(j, graph.zero) for i in range(len(residuals)) for j, kind in enumerate(ordinary)]
    try:
        return sp.Matrix(len(residuals), len(qs), _expressions(entries, known))
    except RecursionError:
        raise ModelError("the q-Jacobian is nested too deeply for SymPy; it can still be compiled") from None


def _each_q(q: Any, parameters: Sequence[str]) -> list[sp.Expr]:
    if isinstance(q, Mapping):
        named = {getattr(key, "name", key): value for key, value in q.items()}
        if unknown := [name for name in named if name not in parameters]:
            raise ModelError(f"q names {unknown[0]!r}, which is not a parameter")
        given = [named.get(name, 1) for name in parameters]
    elif getattr(q, "is_Matrix", False) or (
        isinstance(q, Iterable) and not isinstance(q, str) and getattr(q, "ndim", 1)
    ):
        given = list(q)
    else:
        given = [q] * len(parameters)
    if len(given) != len(parameters):
        raise ModelError(f"q has {len(given)} values for {len(parameters)} parameters")
    return [_one_q(value) for value in given]


def _one_q(value: Any) -> sp.Expr:
    try:
        q = sp.Symbol(value) if isinstance(value, str) and value.isidentifier() else sp.sympify(value, strict=True)
    except sp.SympifyError:
        q = None
    if not isinstance(q, sp.Expr) or (q.is_number and not q.is_nonnegative):
        raise ModelError(f"q must be a symbol or a finite number that is not negative, not {value!r}")
    return q


def _expressions(roots: Sequence[Node], known: Mapping[Node, Any]) -> list[Any]:
    done = dict(known)
    for node in walk(roots, lambda node: () if node in known else node.args):
        if node not in known:
            done[node] = _expression(node, [done[arg] for arg in node.args])
    return [done[root] for root in roots]


def _expression(node: Node, args: list[Any]) -> Any:
    op = node.op
    if op == "number":
        return sp.sympify(node.value)
    if op == "product":
        return sp.Mul(sp.sympify(node.coefficient), *map(sp.Pow, args, node.value[1]))
    if op in ("bound", "remaining"):
        return _bound(node.value) if op == "bound" else 1 - _bound(node.value)
    if op == "quadrature":
        return sp.Integral(args[0], (_bound(node.value[0]), 0, 1))
    if op == "series":
        return sp.Sum(args[0], (_bound(node.value[0]), *node.value[1:]))
    if op == "solve":
        return notation.solve(args[0], _bound(node.value[0]), *dict.fromkeys(args[1:]))
    if op == "secant":
        return _secant(*node.value)(*args)
    if op.endswith("_slope"):
        return _secant(op.removesuffix("_slope"), 0)(*args, 0)
    return _operation(op)(*args)


def _operation(op: str) -> Callable[..., Any]:
    return _OPERATIONS.get(op) or getattr(notation if hasattr(notation, op) else sp, op)


@cache
def _bound(number: int) -> sp.Dummy:
    return sp.Dummy(f"u{number}", real=True)


class _Secant(special.Special):
    """`f_slope(u, d)` is (f(u + d) - f(u))/d, and f'(u) where d is 0."""

    _op: str
    _place: int

    @classmethod
    def eval(cls, *args: sp.Expr) -> sp.Expr | None:
        if not args[-1].is_zero:
            return None
        graph = Graph(symbolic=True)
        leaves = [graph.node("column", value=i) for i in range(len(args) - 1)]
        slope = CONSTRUCTS[cls._op].slopes[cls._place].derivative(graph.call(cls._op, *leaves), *leaves)
        return None if slope.op.endswith("_slope") else _expressions([slope], dict(zip(leaves, args)))[0]

    @classmethod
    def _along(cls, f: Callable[..., Any], args: Sequence[Any]) -> Callable[[Any], Any]:
        return lambda u: f(*args[: cls._place], u, *args[cls._place + 1 : -1])

    @classmethod
    def _precise(cls, *args: Any) -> Any:
        f = cls._along(precise.function(cls._op), args)
        return precise.divided_difference(f, args[cls._place], args[-1])

    def _definition(self) -> sp.Expr:
        f, u, change = self._along(_operation(self._op), self.args), self.args[self._place], self.args[-1]
        if change.is_zero:
            t = sp.Dummy(real=True)
            return f(t).diff(t).subs(t, u)
        return (f(u + change) - f(u)) / change


def _secant_name(op: str, place: int) -> str:
    return f"{op}_slope" if len(CONSTRUCTS[op].slopes) == 1 else f"{op}_slope{place + 1}"


@cache
def _secant(op: str, place: int) -> Any:
    return type(_secant_name(op, place), (_Secant,), {"_op": op, "_place": place, "__module__": __name__})


def __getattr__(name: str) -> Any:
    """Lets pickle find the classes that `_secant` makes."""
    for op, construct in CONSTRUCTS.items():
        for place in range(len(construct.slopes)):
            if name == _secant_name(op, place):
                return _secant(op, place)
    raise AttributeError(name)
