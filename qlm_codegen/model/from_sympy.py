"""Reads SymPy expressions into terms, without recursion and with symbols matched by name."""

import math
from collections.abc import Generator, Sequence
from functools import reduce
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from ..runtime.errors import ModelError
from . import limits
from .notation import Notation, solve
from .parser import Names, call, piecewise, require_function
from .printing import Printer
from .special import Special, respelled
from .terms import Terms

_CONSTANTS = {sp.pi: "pi", sp.I: "1j", sp.true: "true", sp.nan: "undefined"}

# A rule yields each subexpression that it needs, and is sent its place among the terms.
_Rule = Generator[Any, int, int]


class Converter:
    def __init__(self, terms: Terms, names: Names | None = None) -> None:
        self.terms, self._defined = terms, names.values if names else {}
        self._states = {term.value for term in terms.items if term.op == "state"}
        # The user's own symbol for each name.
        self.symbols: dict[str, sp.Expr] = {}
        self._printer = Printer(terms.items)
        # By identity, since hashing and comparing recurse. Holding the expression keeps its id taken.
        self._done: dict[int, tuple[Any, int]] = {}

    def equation(self, item: Any) -> tuple[int | None, int, str, str | None]:
        """The observation, the prediction, the text of the whole and the text of the observation."""
        if isinstance(item, bool) or item is sp.true or item is sp.false:
            raise ModelError(
                f"the model is the constant {item}: write sympy.Eq(lhs, rhs), not lhs == rhs, and "
                "pass evaluate=False if SymPy settles it from the symbols' assumptions"
            )
        if not isinstance(item, sp.Eq):
            right = self.with_definitions(item)
            return None, right, self._printer.text(right), None
        left, right = self.convert(item.lhs), self.with_definitions(item.rhs)
        observed = self._printer.text(left)
        return left, right, f"{observed} ~ {self._printer.text(right)}", observed

    def text(self, place: int) -> str:
        return self._printer.text(place)

    def with_definitions(self, expression: Any) -> int:
        terms, root = self.terms, self.convert(expression)
        return terms.substitute(root, {terms.symbol(name): place for name, place in self._defined.items()})

    def convert(self, expression: Any) -> int:
        stack = [(expression, self._rule(_as_sympy(expression)))]
        place: Any = None
        while stack:
            try:
                wanted = stack[-1][1].send(place)
            except StopIteration as done:
                finished, place = stack.pop()[0], done.value
                self._done[id(finished)] = finished, place
                continue
            _, place = self._done.get(id(wanted), (None, None))
            if place is None:
                stack.append((wanted, self._rule(wanted)))
                limits.check(len(stack), 2 * limits.DEPTH, "levels of nesting")
        return place

    def _rule(self, e: Any) -> _Rule:
        terms = self.terms
        if e.is_Symbol or e.is_Indexed or isinstance(e, sp.matrices.expressions.matexpr.MatrixElement):
            if e.is_Matrix:
                raise ModelError(f"the matrix symbol {e} is not supported; use its entries")
            self.symbols.setdefault(str(e) if e.args else e.name, e)
            return terms.symbol(str(e) if e.args else e.name)
        if isinstance(e, sp.Tuple) and e.args:
            return terms.add("list", *(yield from _each(e.args)))
        if not e.args:
            return self._constant(e)
        if e.is_Add:
            return (yield from self._sum(e.args))
        if e.is_Mul or (e.is_Pow and _is_negative(e.exp) and e.exp.is_Number):
            return (yield from self._product(e))
        if e.is_Pow and e.exp is sp.S.Half:
            return terms.add("sqrt", (yield e.base))
        if isinstance(e, sp.Piecewise):
            pieces = []
            for value, condition in e.args:
                pieces.append(((yield value), (yield condition)))
            return piecewise(terms, pieces)
        if (other := _written_out(e)) is not None:
            return (yield other)
        if isinstance(e, sp.Integral | sp.Sum | solve):
            return (yield from self._binder(e))
        name = e.rel_op if e.is_Relational else "where" if isinstance(e, sp.ITE) else type(e).__name__
        if isinstance(e, AppliedUndef) and name in self._states and len(e.args) == 1:
            return terms.add("state", (yield e.args[0]), value=name)
        if isinstance(e, sp.Derivative):
            raise ModelError("a Derivative is supported only alone on the left, as in Eq(A(t).diff(t), -k*A(t))")
        if isinstance(e, AppliedUndef) and self._states:
            raise ModelError(f"the function {name} has no rate; add Eq({name}(t).diff(t), ...), or make it a Symbol")
        if isinstance(e, AppliedUndef) or not (
            isinstance(e, Special | Notation) or type(e).__module__.startswith("sympy.")
        ):
            raise ModelError(f"the function {name} is not supported: it is not one of SymPy's own")
        require_function(name)
        return call(terms, name, (yield from _each(e.args)))

    def _binder(self, e: Any) -> _Rule:
        terms, op = self.terms, type(e).__name__.lower()
        if op == "solve":
            body, bound, *ends = e.args
        else:
            body, (bound, *ends) = e.func(e.function, *e.limits[:-1]) if e.limits[1:] else e.function, e.limits[-1]
            if len(ends) != 2:
                raise ModelError(f"the Integral over {bound} needs both its limits")
            if op == "sum" and (ends[0] - ends[1] - 1).is_positive:  # SymPy counts that as a negated sum
                raise ModelError(f"the Sum over {bound} runs backwards; swap its ends")
        places = []
        for end in ends:
            endless = terms.add("infinity") if end in (sp.oo, -sp.oo) else None
            places.append((yield end) if endless is None else endless if end > 0 else terms.add("neg", endless))
        # A name of its own, as a Dummy may have that of a column.
        own = sp.Symbol(f"bound {len(self._done)} {id(e)}")
        leaf, inner = (yield own), (yield body.xreplace({bound: own}))
        del self.symbols[own.name]
        return terms.bind(op, inner, [leaf], *places)

    def _constant(self, e: Any) -> int:
        terms = self.terms
        if e in _CONSTANTS:
            return terms.add(_CONSTANTS[e])
        if e is sp.false:
            return terms.add("not", terms.add("true"))
        if e is sp.E:
            return terms.add("exp", terms.number(1))
        if e.is_Rational and e.q > 1 and max(abs(e.p), e.q) <= 2**53:
            return terms.add("/", terms.number(e.p), terms.number(e.q))
        if not (e.is_number and e.is_finite):
            raise ModelError(f"the model holds {e}, which is not a finite number")
        if float(e) == 0 and not e.is_zero:
            raise ModelError("a number in the formula is too small for float64, whose limit is 5e-324")
        return terms.number(float(e))

    def _sum(self, args: Sequence[Any]) -> _Rule:
        lead = next((i for i, arg in enumerate(args) if not _is_negative(arg)), 0)
        total = yield args[lead]
        for arg in (*args[:lead], *args[lead + 1 :]):
            if _is_negative(arg):
                total = self.terms.add("-", total, (yield from self._product(arg, signed=False)))
            else:
                total = self.terms.add("+", total, (yield arg))
        return total

    def _product(self, e: Any, signed: bool = True) -> _Rule:
        """As a numerator over a denominator, so that floor(x/3) divides by 3."""
        terms, negative = self.terms, _is_negative(e)
        factors = list(sp.Mul.make_args(e))
        if negative:
            factors[0] = -factors[0]
        above, below = [], []
        for factor in factors:
            if factor.is_Rational and max(abs(factor.p), factor.q) <= 2**53:
                above += [terms.number(factor.p)] * (factor.p != 1)
                below += [terms.number(factor.q)] * (factor.q != 1)
            elif factor.is_Pow and factor.exp.is_Number and _is_negative(factor.exp):
                power = -factor.exp
                below.append((yield factor.base if power == 1 else sp.Pow(factor.base, power, evaluate=False)))
            else:
                above.append((yield factor))
        above = above or [terms.number(1)]
        if negative and signed:
            above[0] = terms.add("neg", above[0])
        parts = [reduce(lambda a, b: terms.add("*", a, b), part) for part in (above, below) if part]
        return terms.add("/", *parts) if below else parts[0]


def _each(args: Sequence[Any]) -> Generator[Any, int, list[int]]:
    places = []
    for arg in args:
        places.append((yield arg))
    return places


def _as_sympy(item: Any) -> Any:
    try:
        expression = sp.sympify(item, strict=True)
    except sp.SympifyError:
        expression = None
    if not isinstance(expression, sp.Basic) or isinstance(expression, sp.Tuple | sp.Dict) or expression.is_Matrix:
        hint = "; qlm.trace_model makes a model from a function" if callable(item) else ""
        raise ModelError(f"expected formula text or a SymPy expression, not {type(item).__name__}{hint}")
    return expression


def _is_negative(e: Any) -> bool:
    """Whether it is written with a leading minus sign."""
    lead = e.args[0] if e.is_Mul else e
    return bool(lead.is_Number and lead.is_negative)


def _written_out(e: Any) -> Any:
    """What a piece of notation stands for, if it is one."""
    if isinstance(e, sp.UnevaluatedExpr | sp.Poly):
        return e.args[0]
    if isinstance(e, sp.Sum | sp.Product) and all(end.is_Integer for end in e.limits[-1][1:]):
        count = math.prod(abs(int(b - a)) + 1 for _, a, b in e.limits if (b - a).is_Integer)
        if count > limits.EXPRESSIONS and isinstance(e, sp.Sum) and not e.has(sp.Indexed):
            return None  # It becomes a loop.
        limits.check(count, limits.EXPRESSIONS, "terms in a Sum or Product")
        index, first, last = e.limits[-1]
        inner = e.func(e.function, *e.limits[:-1]) if e.limits[1:] else e.function
        if first <= last + 1:
            join = sp.Add if isinstance(e, sp.Sum) else sp.Mul
            return join(*(inner.subs(index, i) for i in range(first, last + 1)))
    if isinstance(e, sp.Derivative) and not (done := e.doit()).has(sp.Derivative):
        return done
    return respelled(e)
