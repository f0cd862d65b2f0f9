"""The model's side of the seam: functions that give values and slopes for a run of rows."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ..calculus.analysis import Rows, Table
from ..calculus.repeats import Repeat
from ..constructs.nodes import Node, walk
from ..runtime.spec import Spec
from .arithmetic import to_machine_operations
from .names import Scope, c_names
from .statements import Statements, math_name

_PURPOSES = {
    "values": "For each row and output: the prediction and the observation.",
    "slopes": "For each row and output: the prediction, the observation, and the residual's derivatives.",
    "q_slopes": "For each row and output: the prediction, the observation, and the residual's q-slopes.",
}
_EXPONENTS = "The arguments of the exponentials. Short loops let the CPU work on more rows at once."
_TERM = "Adds one of the repeated terms, whose parameters are at these places."
_CHEAP = ("+", "-", "*", "neg", "column")
# A model with more calls than this does not inline them. GCC's time would grow as their square, and be 13 s for 300.
_MOST_INLINED = 200


class Kernels(NamedTuple):
    text: str
    # The math templates that the text calls.
    functions: set[str]
    # The most lane variables in one kernel.
    temporaries: int


class _Store(NamedTuple):
    # In the row: a number, or an expression of `{place}`.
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


def values_and_slopes(spec: Spec, dtype: str, rows: Rows) -> Kernels:
    """qlm_values and qlm_slopes. Both work out the values by the same operations."""
    pieces = _pieces(spec, rows)
    values, slopes = (_kernel(kind, dtype, pieces) for kind in ("values", "slopes"))
    return Kernels(f"{values.text}\n{slopes.text}", values.functions | slopes.functions, slopes.temporaries)


def q_slopes(spec: Spec, dtype: str, rows: Rows) -> Kernels:
    return _kernel("q_slopes", dtype, _pieces(spec, rows))


def math_names(nodes: Iterable[Node]) -> set[str]:
    return set(filter(None, map(math_name, nodes)))


def _pieces(spec: Spec, rows: Rows) -> list[_Piece]:
    roots, width = _roots(rows.table), len(rows.table[0])
    sides = [root for place, root in enumerate(roots) if place % width < 2]
    left = {2 + j for each, _ in rows.repeats for places in each.places for j, own in zip(places, each.own) if own}
    stores = [_Store(str(place), root) for place, root in enumerate(roots) if place not in left]
    rest = _Piece(spec, stores, [_Store(str(place), side) for place, side in enumerate(sides)], [])
    return [rest, *(_term(*repeat) for repeat in rows.repeats)]


def _term(repeat: Repeat, table: Table) -> _Piece:
    value, _, *slopes = _roots(table)
    stores = [_Store(f"2 + {{place}}[{j}]", slope, not own) for j, (slope, own) in enumerate(zip(slopes, repeat.own))]
    added = _Store("0", value, adds=True)
    return _Piece(repeat.definition.spec, [added, *stores], [added], repeat.places)


def _roots(table: Table) -> list[Node]:
    return to_machine_operations([node for entry in table for node in entry])


def _kernel(kind: str, dtype: str, pieces: list[_Piece]) -> Kernels:
    """The function qlm_<kind>, after those that it calls."""
    rest, *terms = pieces
    width = rest.spec.outputs * (2 if kind == "values" else 2 + len(rest.spec.parameters))
    # By the values alone, so that all the kernels agree, and round them alike.
    calls = sum(bool(math_name(node)) for piece in pieces for node in walk(side.value for side in piece.sides))
    printer = _Printer(kind, dtype, width, f"qlm_{kind}_" if calls > _MOST_INLINED else "qlm_")
    names = [f"{kind}_of_term_{k}" for k in range(1, len(pieces))]
    for name, term in zip(names, terms):
        printer.piece(name, _TERM, term)
    printer.piece(kind, _PURPOSES[kind], rest, [line for each in zip(names, terms) for line in _for_each_term(*each)])
    wrappers = _out_of_line(printer.nodes, printer.prefix) if calls > _MOST_INLINED else []
    return Kernels("\n".join([*wrappers, *printer.texts]), printer.functions, printer.temporaries)


def _for_each_term(name: str, term: _Piece) -> Iterator[str]:
    table = ", ".join("{" + ",".join(map(str, places)) + "}" for places in term.places)
    declaration = f"static const unsigned char qlm_places[][{len(term.places[0])}] = {{{table}}};"
    yield f"for (size_t qlm_k = 0; qlm_k < {len(term.places)}; qlm_k++) {{"
    yield from textwrap.wrap(declaration, 110, initial_indent="    ", subsequent_indent=" " * 8)
    yield f"    qlm_{name}(@, qlm_places[qlm_k]);"
    yield "}"


class _Printer:
    """Gathers the functions of one kernel, which store values in rows of this width."""

    def __init__(self, kind: str, dtype: str, width: int, prefix: str) -> None:
        self.kind, self.dtype, self.width, self.prefix = kind, dtype, width, prefix
        self.texts: list[str] = []
        self.nodes: list[Node] = []
        self.functions: set[str] = set()
        self.temporaries = 0

    def piece(self, name: str, purpose: str, piece: _Piece, after: Sequence[str] = ()) -> None:
        stores = piece.sides if self.kind == "values" else piece.stores
        order = walk(store.value for store in stores)
        early = _early_exponentials(order) if self.kind == "slopes" and piece.spec.outputs == 1 else []
        waits = [store.where for store in stores if not store.adds][: len(early)]
        if not early or len(waits) < len(early):
            return self._function(name, purpose, piece, stores, [], after)
        # Each waits in a place of the row, where the main loop reads it as if it were a column.
        graph = early[0].graph
        done = {node: graph.node("column", value=len(piece.spec.inputs) + k) for k, node in enumerate(early)}
        for node in order:
            done.setdefault(node, graph.node(node.op, *(done[arg] for arg in node.args), value=node.value))
        arguments = [_Store(where, node.args[0]) for where, node in zip(waits, early)]
        self._function(name.replace("slopes", "exponents"), _EXPONENTS, piece, arguments, [], [])
        self.functions.add("exp_run")
        stores = [store._replace(value=done[store.value]) for store in stores]
        return self._function(name, purpose, piece, stores, waits, after)

    def _function(
        self, name: str, purpose: str, piece: _Piece, stores: list[_Store], waits: list[str], after: Sequence[str]
    ) -> None:
        """In the lines `after`, @ stands for the function's own arguments."""
        names = c_names(piece.spec)
        scope = Scope([*names.parameters, *names.inputs])
        pass_, columns, out, i, row, place = map(scope.claim, ("pass", "columns", "out", "i", "row", "place"))
        waits = [where.format(place=place) for where in waits]
        inputs = {("column", c): (own, f"{columns}[{c}][{i}]") for c, own in enumerate(names.inputs)}
        for k, where in enumerate(waits):
            inputs["column", len(names.inputs) + k] = scope.claim("exp", numbered=True), f"{row}[{where}]"
        for j, own in enumerate(names.parameters):
            at = f"{place}[{j}]" if piece.places else j
            inputs["parameter", j] = own, f"{pass_}->x[{at}]"
            inputs["offset", j] = scope.claim(f"h_{own}"), f"{pass_}->h[{at}]"
        body = Statements([store.value for store in stores], inputs, scope, self.dtype, self.prefix)
        used = {node.op for node in body.order}
        unused = [pass_] * ("parameter" not in used) + [columns] * ("column" not in used)
        unused += [place] * bool(piece.places and "parameter" not in used)
        declared, given = (f", const unsigned char *{place}", f", {place}") if piece.places else ("", "")
        arguments = f"{pass_}, {columns}, count, {out}"
        opening = f"{'QLM_ENTRY' if name == self.kind else 'QLM_INLINE'} void qlm_{name}("
        lines = [
            *(f"(void){own};" for own in unused),
            *body.before,
            *([f"qlm_{name.replace('slopes', 'exponents')}({arguments}{given});"] if waits else []),
            *(f"qlm_exp_run({out} + {where}, count, {self.width});" for where in waits),
            f"for (size_t {i} = 0; {i} < count; {i}++) {{",
            f"    qlm_lane *const {row} = {out} + {i} * {self.width};",
            *(f"    {line}" for line in body.inside),
            *(f"    {row}[{at.format(place=place)}] {'+' * adds}= {body.lane(value)};" for at, value, adds in stores),
            "}",
            *(line.replace("@", arguments) for line in after),
        ]
        self.texts.append(
            f"/* {purpose} */\n{opening}const qlm_pass *{pass_}, const qlm_loose *const *{columns},\n"
            f"{' ' * len(opening)}size_t count, qlm_lane *restrict {out}{declared})\n"
            f"{{\n{textwrap.indent(chr(10).join(lines), '    ')}\n}}\n"
        )
        self.nodes += body.order
        self.functions |= math_names(body.order)
        self.temporaries += len(body.before) + len(body.inside)


def _early_exponentials(order: Sequence[Node]) -> list[Node]:
    """Those whose argument is cheap enough to be worked out twice."""
    cheap: set[Node] = set()
    for node in order:
        if not node.per_row or (node.op in _CHEAP and cheap.issuperset(node.args)):
            cheap.add(node)
    return [node for node in order if node.op == "exp" and node.per_row and node.args[0] in cheap]


def _out_of_line(nodes: Iterable[Node], prefix: str) -> Iterator[str]:
    for name, count in {math_name(node): len(node.args) for node in nodes if math_name(node)}.items():
        arguments = [f"x{k}" for k in range(count)]
        declared = ", ".join(f"qlm_lane {argument}" for argument in arguments)
        yield f"QLM_STATIC qlm_lane {prefix}{name}({declared}) {{ return qlm_{name}({', '.join(arguments)}); }}\n"
