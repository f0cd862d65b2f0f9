"""Prints machine operations as C statements on lanes."""

import struct
import textwrap
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from ..constructs import CONSTRUCTS
from ..constructs.arithmetic import SIGN, SUM
from ..constructs.nodes import Node, walk
from ..runtime.errors import ModelError
from . import loops
from .names import Scope

_ATOM = SIGN + 1
# An expression longer than this gets a name, which keeps lines short and nesting shallow.
_LONGEST = 44


def math_name(node: Node) -> str | None:
    """The math template that the node calls, if any."""
    construct = CONSTRUCTS[node.op]
    is_call = node.args and not (construct.c_operator or construct.c_lanes or node.op in loops.KINDS)
    return node.op.lower() if is_call else None


def template_names(nodes: Iterable[Node]) -> set[str]:
    """All that the nodes need, of templates/math and templates/constructs."""
    names = (loops.KINDS[node.op][0] if node.op in loops.KINDS else math_name(node) for node in nodes)
    return {name.removesuffix("_secant") for name in names if name}


def takes_tables(node: Node) -> bool:
    return any(CONSTRUCTS[arg.op].gives == "table" for arg in node.args)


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
        pass_: str = "",
    ) -> None:
        """`inputs` has the name and source of each leaf. `prefix` goes before the name of each math template."""
        self.before: list[str] = []
        self.inside: list[str] = []
        # The lanes that the loops' own state takes.
        self.loop_lanes = 0
        self._scope, self._dtype, self._prefix, self._pass = scope, dtype, prefix, pass_
        self._printed: dict[Node, tuple[str, int]] = {}
        self._members: dict[object, list[Node]] = {}
        for node in walk(roots):
            if node.op in loops.KINDS:
                self._members.setdefault(loops.key(node), []).append(node)
        self.order = order = walk(roots, self._needs)
        uses = Counter([*roots, *(arg for node in order for arg in node.args)])
        self._named = {node for node, count in uses.items() if count > 1}
        self._named.update(
            arg for node in order for arg in node.args if (node.per_row, node.bound) != (arg.per_row, arg.bound)
        )
        self._named.update(root for root in roots if not root.per_row and any(node.per_row for node in roots[:2]))
        leaves = [node for node in order if (node.op, node.value) in inputs]
        for node in sorted(leaves, key=lambda node: (node.op != "parameter", node.value)):
            self._declare(node, *inputs[node.op, node.value])
        self._print(order, 0, None)

    def _needs(self, node: Node) -> Sequence[Node]:
        """The members of a loop are worked out together. Its body has the size 1, even where only slopes are wanted."""
        if node in self._printed or node.op not in loops.KINDS:
            return () if node in self._printed else node.args
        return [*(arg for member in self._members[loops.key(node)] for arg in member.args), node.graph.one]

    def _print(self, order: Sequence[Node], bound: int, lines: list[str] | None) -> None:
        """Those of the nodes that need no more than these bound leaves. `lines` are those of a binder's loop."""
        for node in order:
            if node in self._printed or node.bound & ~bound:
                continue
            if node.op in loops.KINDS:
                self._lines(node, lines).extend(self._loop(self._members[loops.key(node)], bound))
            elif node.op == "constants":
                self._constants(node)
            else:
                self._printed[node] = text, _ = self._expression(node)
                if node.args and (node in self._named or len(text) > _LONGEST or math_name(node)):
                    self._declare(node, self._name(node), text, lines)

    def _loop(self, members: list[Node], bound: int) -> list[str]:
        graph, number, claim = members[0].graph, members[0].value[0], self._scope.claim
        name = claim(loops.KINDS[members[0].op][1], numbered=True)
        loop, outside = loops.loop(members, name, claim, self.lane, self._pass), dict(self._printed)
        lines: list[str] = []
        order = walk(loop.bodies, self._needs)
        for op, source in loop.leaves.items():
            if (leaf := graph.node(op, value=number)) in order:
                self._declare(leaf, claim("u" if op == "bound" else "rest"), source, lines)
        self._print(order, bound | 1 << number, lines)
        lines += "\n".join(loop.taking).format(*map(self.lane, loop.bodies)).split("\n")
        self._printed = outside | {member: (result, _ATOM) for member, result in zip(members, loop.results)}
        self.loop_lanes += loop.lanes
        return [*loop.opening, *("    " * loop.depth + line for line in lines), *loop.closing]

    def _constants(self, node: Node) -> None:
        name = self._scope.claim("list", numbered=True)
        values, table = (self._scope.claim(f"{name}_{word}") for word in ("values", "table"))
        array = f"static const qlm_real {values}[] = {{{', '.join(self._literal(value) for value in node.value)}}};"
        self.before += textwrap.wrap(array, 110, subsequent_indent="    ", break_on_hyphens=False)
        self.before.append(f"static const qlm_table {table} = {{{values}, {len(node.value)}, NULL, 0}};")
        self._declare(node, name, f"qlm_knots_of(&{table}, 0)")

    def _lines(self, node: Node, lines: list[str] | None) -> list[str]:
        return lines if lines is not None else self.inside if node.per_row else self.before

    def lane(self, node: Node) -> str:
        """The value as an expression of type qlm_lane."""
        text = self._printed[node][0]
        return f"qlm_splat({text})" if node.op in ("number", "undefined") else text

    def _declare(self, node: Node, name: str, text: str, lines: list[str] | None = None) -> None:
        kind = {"condition": "qlm_mask", "table": "qlm_knots"}.get(CONSTRUCTS[node.op].gives, "qlm_lane")
        self._lines(node, lines).append(f"const {kind} {name} = {text};")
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
        prefix = "qlm_" if takes_tables(node) else self._prefix
        function = prefix + name if (name := math_name(node)) else f"qlm_{CONSTRUCTS[op].c_lanes}"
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
