"""Prints machine operations as C statements on lanes."""

import struct
from collections import Counter
from collections.abc import Mapping, Sequence

from ..constructs import CONSTRUCTS
from ..constructs.arithmetic import SIGN, SUM
from ..constructs.nodes import Node, walk
from ..runtime.errors import ModelError
from .names import Scope

_ATOM = SIGN + 1
# An expression longer than this gets a name, which keeps lines short and nesting shallow.
_LONGEST = 44


def math_name(node: Node) -> str | None:
    """The math template that the node calls, if any."""
    construct = CONSTRUCTS[node.op]
    return None if not node.args or construct.c_operator or construct.c_lanes else node.op.lower()


def _is_condition(node: Node) -> bool:
    return CONSTRUCTS[node.op].gives == "condition"


class Statements:
    """Declarations for a set of values: `before` the loop over rows, and `inside` it."""

    def __init__(
        self,
        roots: Sequence[Node],
        inputs: Mapping[tuple[str, int], tuple[str, str]],
        scope: Scope,
        dtype: str,
        prefix: str = "qlm_",
    ) -> None:
        """`inputs` has the name and source of each leaf. `prefix` goes before the name of each math template."""
        self.before: list[str] = []
        self.inside: list[str] = []
        self._scope, self._dtype, self._prefix = scope, dtype, prefix
        self._printed: dict[Node, tuple[str, int]] = {}
        self.order = order = walk(roots)
        uses = Counter([*roots, *(arg for node in order for arg in node.args)])
        hoisted = {arg for node in order if node.per_row for arg in node.args if not arg.per_row}
        hoisted.update(root for root in roots if not root.per_row and any(node.per_row for node in roots[:2]))
        leaves = [node for node in order if (node.op, node.value) in inputs]
        for node in sorted(leaves, key=lambda node: (node.op != "parameter", node.value)):
            self._declare(node, *inputs[node.op, node.value])
        for node in order:
            if node in self._printed:
                continue
            self._printed[node] = text, _ = self._expression(node)
            if node.args and (uses[node] > 1 or node in hoisted or len(text) > _LONGEST or math_name(node)):
                self._declare(node, self._name(node), text)

    def lane(self, node: Node) -> str:
        """The value as an expression of type qlm_lane."""
        text = self._printed[node][0]
        return f"qlm_splat({text})" if node.op in ("number", "undefined") else text

    def _declare(self, node: Node, name: str, text: str) -> None:
        kind = "qlm_mask" if _is_condition(node) else "qlm_lane"
        (self.inside if node.per_row else self.before).append(f"const {kind} {name} = {text};")
        self._printed[node] = name, _ATOM

    def _name(self, node: Node) -> str:
        """Named for what it is, and counted by kind, so that a small change to a model renames little."""
        inputs = [self._printed[arg][0].rstrip("_") for arg in node.args if arg.op in ("parameter", "column")]
        stem = CONSTRUCTS[node.op].stem or node.op.lower()
        if node.op == "/" and node.args[0].equals(1):
            return self._scope.claim("_".join(["inverse", *inputs]), numbered=not inputs)
        if len(inputs) == len(node.args) and not _is_condition(node):
            if node.op == "*" and inputs[0] == inputs[1]:
                return self._scope.claim(f"{inputs[0]}_squared")
            word = {"+": "plus", "-": "minus", "*": "times", "/": "over"}.get(node.op)
            return self._scope.claim(f"_{word}_".join(inputs) if word else "_".join([stem, *inputs]))
        return self._scope.claim(stem, numbered=True)

    def _expression(self, node: Node) -> tuple[str, int]:
        op, args = node.op, node.args
        if op == "number":
            return self._literal(float(node.value)), SIGN if node.value < 0 else _ATOM
        if op == "undefined":
            return "QLM_NAN", _ATOM
        if sign := CONSTRUCTS[op].c_operator:
            symbol, level = sign
            if len(args) == 1:
                return symbol + (self._operand(args[0], _ATOM) if args[0].args else self.lane(args[0])), level
            if op in ("*", "/"):
                self._check_scale(args)
            # Compilers warn of & within | unless it is bracketed.
            left = self._operand(args[0], SUM if op == "or" else level)
            if all(arg.op in ("number", "undefined") for arg in args):
                left = self.lane(args[0])
            return f"{left} {symbol} {self._operand(args[1], max(level + 1, SUM))}", level
        function = self._prefix + name if (name := math_name(node)) else f"qlm_{CONSTRUCTS[op].c_lanes}"
        return f"{function}({', '.join(map(self.lane, args))})", _ATOM

    def _operand(self, node: Node, level: int) -> str:
        text, own = self._printed[node]
        return text if own >= level else f"({text})"

    def _check_scale(self, args: Sequence[Node]) -> None:
        for arg in args:
            if self._dtype == "float32" and arg.op == "number" and 0 < abs(arg.value) < 1.2e-38:
                raise ModelError(f"the factor {float(arg.value):.6g} is too small for float32; use float64")

    def _literal(self, value: float) -> str:
        if self._dtype == "float32":
            if abs(value) > 3.4028234e38:
                raise ModelError(f"the constant {value:.6g} is too large for float32; use float64")
            if struct.unpack("f", struct.pack("f", value))[0] == 0:
                value = 0.0
        return f"{'-' * (value < 0)}QLM_R({abs(value)!r})"
