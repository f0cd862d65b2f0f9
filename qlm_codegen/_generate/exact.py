"""Evaluates a model's own expressions in mpmath, sharing nothing with the code that writes the C."""

from collections.abc import Mapping, Sequence
from typing import Any

import mpmath
import sympy as sp

Number = Any  # mpmath's, or a truth value
State = list[Number]  # the value of every node, for one row

_IN_MPMATH = {"exp", "log", "sin", "cos", "tan", "atan", "sinh", "cosh", "tanh", "erf", "erfc"}


class Evaluator:
    """A step that leaves the real numbers or passes `largest` gives NaN, as it might in C."""

    def __init__(self, expressions: Sequence[sp.Basic], bits: int, largest: float) -> None:
        self.mp = mpmath.MPContext()
        self.mp.prec = bits
        self._largest = self.mp.mpf(largest)
        self._nodes: list[tuple[sp.Basic, list[int]]] = []
        self._index: dict[sp.Basic, int] = {}
        self._outputs = [self._add(expression) for expression in expressions]
        self._constants: State = [None] * len(self._nodes)
        self._users: dict[str, list[int]] = {}
        names: list[set[str]] = []
        for i, (node, arguments) in enumerate(self._nodes):
            names.append({node.name} if node.is_Symbol else set().union(*(names[a] for a in arguments)))
            for name in names[i]:
                self._users.setdefault(name, []).append(i)
            if not names[i]:
                self._constants[i] = self._apply(node, [self._constants[a] for a in arguments])

    def state(self, values: Mapping[str, Number], base: State | None = None) -> State:
        """Every node's value. With a base, only what depends on these names is computed again."""
        state = list(base or self._constants)
        for i in sorted({i for name in values for i in self._users.get(name, ())}):
            node, arguments = self._nodes[i]
            if node.is_Symbol:
                state[i] = +self.mp.convert(values[node.name])
            else:
                state[i] = self._apply(node, [state[a] for a in arguments])
        return state

    def outputs(self, state: State) -> list[Number]:
        return [state[i] for i in self._outputs]

    def _add(self, node: sp.Basic) -> int:
        if node not in self._index:
            parts = [part for pair in node.args for part in pair.args] if node.is_Piecewise else node.args
            arguments = [self._add(part) for part in parts]
            self._index[node] = len(self._nodes)
            self._nodes.append((node, arguments))
        return self._index[node]

    def _apply(self, node: sp.Basic, arguments: list[Number]) -> Number:
        mp = self.mp
        if node.is_Piecewise:
            for value, condition in zip(arguments[::2], arguments[1::2]):
                if condition is not False:
                    return value if condition is True else mp.nan
            return mp.nan
        if any(argument is mp.nan for argument in arguments):
            return mp.nan
        try:
            value = self._compute(node, arguments)
        except (ArithmeticError, TypeError, ValueError):
            return mp.nan
        if isinstance(value, bool):
            return value
        left_the_reals = (
            isinstance(value, mp.mpc) and arguments and not any(isinstance(a, mp.mpc) for a in arguments)
        )
        # Far below the range of any float is zero, and spares mpmath exponents of unbounded length.
        if value and mp.isfinite(value) and mp.mag(value) < -5000:
            return mp.zero
        return value if not left_the_reals and abs(value) < self._largest else mp.nan

    def _compute(self, node: sp.Basic, arguments: list[Number]) -> Number:
        mp = self.mp
        if node.is_Add:
            return sum(arguments[1:], arguments[0])
        if node.is_Mul:
            return mp.fprod(arguments)
        if node.is_Pow:
            return mp.power(*arguments)
        if type(node).__name__ in _IN_MPMATH:
            return getattr(mp, type(node).__name__)(*arguments)
        value = node.func(*map(self._to_sympy, arguments)) if arguments else node
        if value is sp.true or value is sp.false:
            return bool(value)
        digits = mp.dps + 5
        real, imaginary = (mp.mpf(sp.Float(part, digits)._mpf_) for part in value.evalf(digits).as_real_imag())
        return mp.mpc(real, imaginary) if imaginary else real

    def _to_sympy(self, value: Number) -> sp.Basic:
        if isinstance(value, bool):
            return sp.true if value else sp.false
        real, imaginary = (sp.Float(part._mpf_, precision=self.mp.prec) for part in (value.real, value.imag))
        return real + sp.I * imaginary if value.imag else real
