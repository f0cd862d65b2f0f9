"""The model's side of the seam: functions that give values and slopes for a run of rows."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ..calculus.analysis import Rows, Table
from ..calculus.repeats import Repeat
from ..constructs.nodes import Node, walk
from ..constructs.special import LANE_BY_LANE, LANE_BY_LANE_REALS
from ..runtime.spec import Spec
from . import series
from .arithmetic import to_machine_operations
from .resources import render
from .row_loops import RowLoop
from .statements import math_name, takes_tables, template_names

_PURPOSES = {
    "values": "For each row and output: the prediction and the observation.",
    "slopes": "For each row and output: the prediction, the observation, and the residual's derivatives.",
    "q_slopes": "For each row and output: the prediction, the observation, and the residual's q-slopes.",
    "leans": "For each row and output: the prediction, the observation, and the slopes in the uncertain columns.",
}
_EXPONENTS = "The arguments of the exponentials. Short loops let the CPU work on more rows at once."
_TERM = "Adds one of the repeated terms, whose parameters are at these places."
_VANISHES = "Whether the term is 0 in all these rows. If so, it flags the slopes that are its own."
_ARGUMENTS = "$pass, $columns, count, $out"
_CHEAP = ("+", "-", "*", "neg", "column")
# A model with more calls than this does not inline them. GCC's time would grow as their square, and be 13 s for 300.
_MOST_INLINED = 200
# The stack that templates/constructs/decay.c and the calls below it take.
_SERIES_LANES = 160


class Kernels(NamedTuple):
    text: str
    # The math templates that the text calls.
    functions: set[str]
    # The most lane variables in one kernel.
    temporaries: int
    # The most series that one keeps in the workspace.
    series: int = 0

    def after(self, other: "Kernels") -> "Kernels":
        """With the functions that it calls before it."""
        text, temporaries = f"{other.text}\n{self.text}", other.temporaries + self.temporaries
        return Kernels(text, other.functions | self.functions, temporaries, self.series)


class _Store(NamedTuple):
    # In the row: a number, or an expression of `$place`.
    where: str
    value: Node
    adds: bool = False


class _Piece(NamedTuple):
    """The model without its repeated terms, or one of those."""

    spec: Spec
    stores: list[_Store]
    # Those of them that qlm_values makes too.
    sides: list[_Store]
    places: list[tuple[int, ...]]


def values_and_slopes(spec: Spec, dtype: str, rows: Rows, adjusted: bool = False) -> Kernels:
    """qlm_values and qlm_slopes. Both work out the values by the same operations.

    Where there are states, the spec's inputs end with what is solved for each row. `adjusted` kernels go after
    the text of `adjusting.adjustment`.
    """
    pieces = _pieces(spec, rows)
    values, slopes = (_kernel(kind, dtype, pieces, adjusted) for kind in ("values", "slopes"))
    text, functions = f"{values.text}\n{slopes.text}", values.functions | slopes.functions
    temporaries = slopes.temporaries + LANE_BY_LANE_REALS * bool(functions & LANE_BY_LANE)
    return Kernels(text, functions, temporaries, max(values.series, slopes.series))


def q_slopes(spec: Spec, dtype: str, rows: Rows, adjusted: bool = False) -> Kernels:
    return _kernel("q_slopes", dtype, _pieces(spec, rows), adjusted)


def leans(spec: Spec, dtype: str, table: Table) -> Kernels:
    (piece,) = pieces = _pieces(spec, Rows(table, []))
    printer = _Printer("leans", dtype, len(piece.stores), pieces)
    printer.piece(piece, "_of_rows")
    return printer.kernels()


def _pieces(spec: Spec, rows: Rows) -> list[_Piece]:
    roots, width = _roots(rows.table), len(rows.table[0])
    sides = [root for place, root in enumerate(roots) if place % width < 2]
    left = {2 + j for each, _ in rows.repeats for places in each.places for j, own in zip(places, each.own) if own}
    stores = [_Store(str(place), root) for place, root in enumerate(roots) if place not in left]
    rest = _Piece(spec, stores, [_Store(str(place), side) for place, side in enumerate(sides)], [])
    return [rest, *(_term(*repeat) for repeat in rows.repeats)]


def _term(repeat: Repeat, table: Table) -> _Piece:
    value, _, *slopes = _roots(table)
    stores = [_Store(f"2 + $place[{j}]", slope, not own) for j, (slope, own) in enumerate(zip(slopes, repeat.own))]
    added = _Store("0", value, adds=True)
    return _Piece(repeat.definition.spec, [added, *stores], [added], repeat.places)


def _roots(table: Table) -> list[Node]:
    return to_machine_operations([node for entry in table for node in entry])


def _kernel(kind: str, dtype: str, pieces: list[_Piece], adjusted: bool) -> Kernels:
    """The function qlm_<kind>, after those that it calls."""
    rest, *terms = pieces
    width = rest.spec.outputs * (2 if kind == "values" else 2 + len(rest.spec.parameters))
    printer = _Printer(kind, dtype, width, pieces)
    adjusting = render("inference/kernel.c.jinja", kind=kind, purpose=_PURPOSES[kind]) if adjusted else ""
    if adjusting and kind == "values":  # the adjustment has them already
        return Kernels(adjusting, set(), 0)
    loops: list[str] = []
    for k, term in enumerate(terms, 1):
        printer.piece(term, f"_of_term_{k}")
        loops += _for_each_term(f"qlm_{kind}_of_term_{k}", term)
    count = printer.coupled(rest) if rest.spec.is_coupled else 0
    if rest.spec.states:
        printer.piece(rest, "_of_rows")
        printer.texts.append(render("equations/kernel.c.jinja", kind=kind, purpose=_PURPOSES[kind]))
        printer.temporaries += len(rest.spec.inputs)
    elif adjusting:
        printer.piece(rest, "_of_rows", loops)
        printer.texts.append(adjusting)
    elif not count:
        printer.piece(rest, "", loops)
    return printer.kernels(count)


class _Printer:
    """Gathers the functions of one kernel, which store values in rows of this width."""

    def __init__(self, kind: str, dtype: str, width: int, pieces: Sequence[_Piece]) -> None:
        # By the values alone, so that all the kernels agree, and round them alike.
        calls = sum(bool(math_name(node)) for piece in pieces for node in walk(side.value for side in piece.sides))
        self.inlines = calls <= _MOST_INLINED
        self.kind, self.dtype, self.width, self.prefix = kind, dtype, width, "qlm_" if self.inlines else f"qlm_{kind}_"
        self.texts: list[str] = []
        self.nodes: list[Node] = []
        self.functions: set[str] = set()
        self.temporaries = 0

    def kernels(self, series: int = 0) -> Kernels:
        wrappers = () if self.inlines else _out_of_line(self.nodes, self.prefix)
        return Kernels("\n".join([*wrappers, *self.texts]), self.functions, self.temporaries, series)

    def coupled(self, piece: _Piece) -> int:
        """The kernel of a model with convolutions. Returns how many series it keeps, and prints nothing for none."""
        stores, spec = piece.sides if self.kind == "values" else piece.stores, piece.spec
        planned = series.plan([store.value for store in stores], len(spec.inputs))
        if not planned.stages:
            return 0
        kept = tuple((f"series {k}", "real") for k in range(planned.kept))
        stores = [store._replace(value=root) for store, root in zip(stores, planned.roots)]
        piece = _Piece(spec._replace(inputs=spec.inputs + kept), stores, stores, [])
        for k, stage in enumerate(planned.stages, 1):
            for word, nodes in (("operands", stage.operands), ("exponents", stage.exponents)):
                if nodes:
                    loop = self._loop(piece, nodes)
                    inside = [f"$out[{n} * count + $i] = {loop.body.lane(node)};" for n, node in enumerate(nodes)]
                    self.texts.append(loop.function(f"QLM_INLINE void qlm_{self.kind}_{word}_{k}", 0, [], inside, []))
        self.piece(piece, "_of_rows")
        self.functions.add("decay" if any(stage.exponents for stage in planned.stages) else "convolution")
        self.temporaries += _SERIES_LANES + len(piece.spec.inputs)
        values = {"kind": self.kind, "purpose": _PURPOSES[self.kind], "stages": planned.stages, "count": planned.kept}
        self.texts.append(render("constructs/kernel.c.jinja", feeds=series.feeds(spec), **values))
        return planned.kept

    def piece(self, piece: _Piece, suffix: str, after: Sequence[str] = ()) -> None:
        """The function qlm_<kind><suffix>, which is the kernel itself if there is no suffix."""
        stores = piece.sides if self.kind == "values" else piece.stores
        order = walk(store.value for store in stores)
        early = _early_exponentials(order) if self.kind == "slopes" and piece.spec.outputs == 1 else []
        waits = [store.where for store in stores if not store.adds][: len(early)]
        before = []
        if early and len(waits) == len(early):
            arguments = f"{_ARGUMENTS}, $place" if piece.places else _ARGUMENTS
            if piece.places and len(early) == 1 and _all_vanish_with(early[0], stores):
                self._vanishing(piece, suffix, early[0].args[0])
                before.append(f"if ($pass->vanished && qlm_vanishes{suffix}({arguments})) return;")
            exponents = [_Store(where, node.args[0]) for where, node in zip(waits, early)]
            self._storing(f"QLM_INLINE void qlm_exponents{suffix}", _EXPONENTS, piece, exponents)
            before.append(f"qlm_exponents{suffix}({arguments});")
            before += [f"qlm_exp_run($out + {where}, count, {self.width});" for where in waits]
            self.functions.add("exp_run")
            # Each waits in a place of the row, where the main loop reads it as if it were a column.
            graph = early[0].graph
            done = {node: graph.node("column", value=len(piece.spec.inputs) + k) for k, node in enumerate(early)}
            for node in order:
                done.setdefault(node, graph.node(node.op, *(done[arg] for arg in node.args), value=node.value))
            stores = [store._replace(value=done[store.value]) for store in stores]
        head = f"{'QLM_INLINE' if suffix else 'QLM_ENTRY'} void qlm_{self.kind}{suffix}"
        self._storing(head, _TERM if piece.places else _PURPOSES[self.kind], piece, stores, waits, before, after)

    def _storing(
        self,
        head: str,
        purpose: str,
        piece: _Piece,
        stores: list[_Store],
        waits: Sequence[str] = (),
        before: Sequence[str] = (),
        after: Sequence[str] = (),
    ) -> None:
        loop = self._loop(piece, [store.value for store in stores], waits)
        inside = [f"$row[{where}] {'+' * adds}= {loop.body.lane(value)};" for where, value, adds in stores]
        self.texts.append(f"/* {purpose} */\n{loop.function(head, self.width, before, inside, after)}")

    def _vanishing(self, piece: _Piece, suffix: str, exponent: Node) -> None:
        loop = self._loop(piece, [exponent])
        inside = [f"if (qlm_any(~qlm_lt({loop.body.lane(exponent)}, qlm_splat(QLM_EXP_LOWEST)))) return 0;"]
        flags = [f"$pass->vanished[$place[{j}]] = 1;" for j, store in enumerate(piece.stores[1:]) if not store.adds]
        text = loop.function(f"QLM_INLINE int qlm_vanishes{suffix}", self.width, [], inside, [*flags, "return 1;"])
        self.texts.append(f"/* {_VANISHES} */\n{text}")

    def _loop(self, piece: _Piece, roots: list[Node], waits: Sequence[str] = ()) -> RowLoop:
        loop = RowLoop(piece.spec, self.dtype, self.prefix, roots, bool(piece.places), waits)
        self.nodes += loop.body.order
        self.functions |= template_names(loop.body.order)
        self.temporaries += len(loop.body.before) + len(loop.body.inside) + loop.body.loop_lanes
        return loop


def _for_each_term(name: str, term: _Piece) -> Iterator[str]:
    table = ", ".join("{" + ",".join(map(str, places)) + "}" for places in term.places)
    declaration = f"static const unsigned char qlm_places[][{len(term.places[0])}] = {{{table}}};"
    yield f"for (size_t qlm_k = 0; qlm_k < {len(term.places)}; qlm_k++) {{"
    yield from textwrap.wrap(declaration, 110, initial_indent="    ", subsequent_indent=" " * 8)
    yield f"    {name}({_ARGUMENTS}, qlm_places[qlm_k]);"
    yield "}"


def _all_vanish_with(factor: Node, stores: Sequence[_Store]) -> bool:
    zeros = {factor}
    for node in walk(store.value for store in stores):
        found = [arg in zeros for arg in node.args]
        if (node.op == "*" and any(found)) or (node.op in ("+", "-", "neg", "nan_to_zero") and all(found)):
            zeros.add(node)
    return all(store.value in zeros for store in stores)


def _early_exponentials(order: Sequence[Node]) -> list[Node]:
    """Those whose argument is cheap enough to be worked out twice."""
    cheap: set[Node] = set()
    for node in order:
        if not node.per_row or (node.op in _CHEAP and cheap.issuperset(node.args)):
            cheap.add(node)
    return [node for node in order if node.op == "exp" and node.per_row and node.args[0] in cheap]


def _out_of_line(nodes: Iterable[Node], prefix: str) -> Iterator[str]:
    for name, count in {
        math_name(node): len(node.args) for node in nodes if math_name(node) and not takes_tables(node)
    }.items():
        arguments = [f"x{k}" for k in range(count)]
        declared = ", ".join(f"qlm_lane {argument}" for argument in arguments)
        yield f"QLM_STATIC qlm_lane {prefix}{name}({declared}) {{ return qlm_{name}({', '.join(arguments)}); }}\n"
