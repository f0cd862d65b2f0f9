"""The C of a model's differential equations: their fields, and the tables that templates/equations goes by."""

import re
import textwrap
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..calculus.equations import Equations, Field
from ..constructs import CONSTRUCTS
from ..constructs.nodes import Node, call, walk, where
from ..runtime.spec import Spec
from .arithmetic import to_machine_operations
from .kernels import Kernels
from .names import Scope, c_names, identifier
from .resources import read
from .statements import Statements, template_names

_ARGUMENTS = {
    "f": "const qlm_flight *$f",
    "side": "const qlm_side *$side",
    "field": "int $field",
    "t": "qlm_lane $t",
    "z": "const qlm_lane *$z",
    "out": "qlm_lane *restrict $out",
    "groups": "int $groups",
}
_WORDS = (*_ARGUMENTS, "g", "s")
# The stack that templates/equations takes, beside a lane for each state.
_OWN_LANES = 70
# About what a function such as exp comes to, once it is inlined.
_LINES_A_CALL = 20


class Flight(NamedTuple):
    """The declarations that each kernel needs, and the lanes of a qlm_flight."""

    header: str
    lanes: int
    # Beside those, for each vector in a run of rows.
    lanes_a_vector: int


def solved_columns(spec: Spec, equations: Equations) -> tuple[tuple[str, str], ...]:
    """What the rows read after the model's own columns."""
    states = [spec.states[i] for i in equations.observed]
    names = ([f"y {state}", *(f"d{state} d{name}" for name in spec.parameters)] for state in states)
    return tuple((name, "real") for own in names for name in own)


def integrator(spec: Spec, dtype: str, equations: Equations) -> tuple[Flight, Kernels]:
    printer = _Printer(spec, dtype)
    periods = [each.clock.period for each in equations.clocks if each.clock.period]
    known = _Known([equations.origin, *(each.clock.due for each in equations.clocks), *periods])
    rates = equations.rates
    printer.field("QLM_INLINE void qlm_rates", "f side t z out groups", rates, known)
    lines = printer.temporaries + _LINES_A_CALL * len(printer.functions)
    entries = known.hoisted([*rates.in_states.values()])
    places = [f"$out[{len(spec.states) * i + k}]" for i, k in rates.in_states]
    printer.storing("QLM_INLINE void qlm_state_slopes", "f side t z out", places, entries)
    cases = _other_fields(equations)
    for name, field in cases.values():
        kind = "QLM_INLINE" if field is equations.linear_part else "QLM_STATIC"
        printer.field(f"{kind} void qlm_{name}", "f side t z out groups", field, known)
    calls = {case: f"qlm_{name}($f, $side, $t, $z, $out, $groups)" for case, (name, _) in cases.items()}
    printer.switch("QLM_STATIC void qlm_other_field", "f side field t z out groups", calls)
    places = [f"$side->known[{k}]" for k in range(len(known.values))]
    printer.storing("QLM_STATIC void qlm_prepare", "f side", places, known.values)

    parts = [read("equations/clock.h"), _tables(spec, equations), *printer.texts]
    files = (
        "fields",
        "error",
        "exponential" if equations.linear_part else "explicit",
        "implicit",
        "leg",
        "clocks",
        "flight",
    )
    text = "\n".join([*parts, *(read(f"equations/{name}.c") for name in files)])
    flight = _flight(spec, equations, len(known.values), lines)
    return flight, Kernels(text, printer.functions | {"floor"}, printer.temporaries + _OWN_LANES + len(spec.states))


def q_fields(spec: Spec, dtype: str, equations: Equations) -> Kernels:
    printer, count = _Printer(spec, dtype), len(spec.states)
    cases = {"QLM_RATES": ("rates", equations.rates)} | _other_fields(equations)
    for name, field in cases.values():
        places = [f"$out[{first + i}]" for first in (0, count) for i in range(len(field.values))]
        roots = to_machine_operations([*field.values, *field.q_slopes])
        printer.storing(f"QLM_STATIC void qlm_q_{name}", "f side t z out", places, roots)
    calls = {case: f"qlm_q_{name}($f, $f->side, $t, $z, $out)" for case, (name, _) in cases.items()}
    printer.switch("QLM_STATIC void qlm_q_fields", "f field t z out", calls)
    return Kernels("\n".join(printer.texts), printer.functions, printer.temporaries + _OWN_LANES + count)


def _other_fields(equations: Equations) -> dict[str, tuple[str, Field]]:
    """By their numbers in the C, with their names."""
    linear = {"QLM_LINEAR_PART": ("linear_part", equations.linear_part)} if equations.linear_part else {}
    return linear | {
        f"QLM_{kind.upper()}_OF({c})": (f"{kind}_{c}", field)
        for c, each in enumerate(equations.clocks)
        for kind, field in (("jump", each.jump), ("timing", each.timing))
        if field
    }


def _flight(spec: Spec, equations: Equations, known: int, lines: int) -> Flight:
    n, states, clocks = len(spec.parameters), len(spec.states), len(equations.clocks)
    sizes = {"STATES": states, "OBSERVED": len(equations.observed), "COVARIATES": len(spec.covariates)}
    sizes |= {"CLOCKS": clocks, "KNOWN": known, "RATE_LINES": lines, "TIME": spec.inputs.index((spec.time, "real"))}
    sizes |= {"IS_LINEAR": int(bool(equations.linear_part)), "HAS_KINKS": int(equations.has_kinks)}
    sizes["HAS_PERIODS"] = int(any(each.clock.period for each in equations.clocks))
    header = "".join(f"#define QLM_{name} {size}\n" for name, size in sizes.items())
    # As in flight.h, with two sides. A mask counts as a lane, and so does each word.
    lanes = 2 * (n + clocks + known + 3 * states**2) + 14 * states * (n + 1) + 3 * states + 3 * n + clocks + 24
    return Flight(
        f"{header}\n{read('equations/flight.h')}", lanes + len(spec.covariates), 1 + len(equations.observed) * (n + 1)
    )


def _tables(spec: Spec, equations: Equations) -> str:
    rows, followers, period = [], [0], len(equations.clocks)
    for clock, jump, timing, own in equations.clocks:
        period += bool(clock.period)
        facts = [bool(jump), bool(timing), clock.is_rounded, period * bool(clock.period), len(followers) * bool(own)]
        rows.append("{" + ", ".join(str(int(fact)) for fact in [*facts, *(clock.doses or (-1, -1))]) + "}")
        followers += [*own, 0] if own else []
    covariates = [spec.inputs.index((name, "real")) for name in spec.covariates]
    tables: dict[str, Sequence[object]] = {
        "qlm_clock qlm_clocks": rows,
        "unsigned short qlm_followers": followers,
        "unsigned short qlm_covariates": [*covariates, 0],
        "unsigned char qlm_observed": equations.observed,
        "unsigned char qlm_is_followed": [int(each) for each in equations.followed],
    }
    lines = (f"static const {name}[] = {{{', '.join(map(str, items))}}};" for name, items in tables.items())
    return "".join(textwrap.fill(line, 110, subsequent_indent="    ") + "\n" for line in lines)


class _Known:
    """What does not change between two ticks, and so is worked out at the first of them."""

    def __init__(self, first: Sequence[Node]) -> None:
        self.values = to_machine_operations(first)
        self._places: dict[Node, int] = {}

    def hoisted(self, given: Sequence[Node]) -> list[Node]:
        """As machine operations."""
        roots = to_machine_operations(given)
        done: dict[Node, Node] = {}
        for node in walk(roots, lambda node: node.args if node.per_row else ()):
            if node.per_row or not node.args:
                done[node] = node.graph.node(node.op, *(done[arg] for arg in node.args), value=node.value)
                continue
            is_condition = CONSTRUCTS[node.op].gives == "condition"
            if node not in self._places:
                self._places[node] = len(self.values)
                self.values.append(where(node, 1, 0) if is_condition else node)
            leaf = node.graph.node("known", value=self._places[node])
            done[node] = call("<", 0, leaf) if is_condition else leaf
        return [done[root] for root in roots]


class _Printer:
    def __init__(self, spec: Spec, dtype: str) -> None:
        self._spec, self._dtype, self._names = spec, dtype, c_names(spec)
        self.texts: list[str] = []
        self.functions: set[str] = set()
        self.temporaries = 0

    def field(self, head: str, arguments: str, field: Field, known: _Known) -> None:
        """A field's slope is that in the states times theirs, and its own in the group's parameters."""
        roots = known.hoisted([*field.values, *field.in_states.values(), *field.in_parameters.values()])
        words, body = self._body(roots)
        printed, count = iter(map(body.lane, roots)), len(self._spec.states)
        lines = [f"$out[{i}] = {next(printed)};" for i in range(len(field.values))]
        sums: list[list[str]] = [[] for _ in field.values]
        for i, k in field.in_states:
            sums[i].append(f"{_bracketed(next(printed))} * $s[{k}]")
        lines += ["if (!$groups) return;", "QLM_UNROLL_BRIEF", "for (int $g = 1; $g <= $groups; $g++) {"]
        lines += [f"    const qlm_lane *const $s = $z + {count} * $g;"] * bool(field.in_states)
        lines += [f"    $out[{count} * $g + {i}] = {' + '.join(own) or 'qlm_splat(0)'};" for i, own in enumerate(sums)]
        lines += ["}", *(f"qlm_add_slope($out, $groups, {i}, {j}, {next(printed)});" for i, j in field.in_parameters)]
        self._function(head, arguments, words, [*body.before, *body.inside, *lines])

    def storing(self, head: str, arguments: str, places: Sequence[str], roots: Sequence[Node]) -> None:
        words, body = self._body(roots)
        lines = [f"{place} = {body.lane(root)};" for place, root in zip(places, roots)]
        self._function(head, arguments, words, [*body.before, *body.inside, *lines])

    def switch(self, head: str, arguments: str, calls: dict[str, str]) -> None:
        cases = [f"case {case}: {text}; break;" for case, text in calls.items()]
        self._function(head, arguments, self._body([])[0], ["switch ($field) {", *cases, "default: break;", "}"])

    def _body(self, roots: Sequence[Node]) -> tuple[dict[str, str], Statements]:
        scope = Scope([*self._names.parameters, *self._names.inputs])
        words = {word: scope.claim(word) for word in _WORDS}
        inputs = {}
        for node in walk(roots):
            if not node.args and (found := self._leaf(node)):
                own = node.op == "parameter" or node.op == "covariate"
                inputs[node.op, node.value] = found[0] if own else scope.claim(found[0]), _spelled(found[1], words)
        body = Statements(roots, inputs, scope, self._dtype, pass_=f"{words['f']}->pass")
        self.functions |= template_names(body.order)
        self.temporaries = max(self.temporaries, len(body.before) + len(body.inside) + body.loop_lanes)
        return words, body

    def _leaf(self, node: Node) -> tuple[str, str] | None:
        """Its name and its source."""
        spec, op, k = self._spec, node.op, node.value
        n = len(spec.parameters)
        if op in ("slope", "moved"):
            about = node.graph.nodes[k]
            name, source = self._leaf(about) or ("", "")
            if op == "moved":
                return f"moved_{name}", source.replace("$side->", "$side[1].")
            is_state = about.op == "state"
            return (
                f"slope_{name}",
                f"$z[{len(spec.states) + about.value - n}]" if is_state else f"$f->moves[{about.value}]",
            )
        if op == "state":
            is_time = k - n == len(spec.states)
            return ("now", "$t") if is_time else (identifier(f"y_{spec.states[k - n]}", spec.name), f"$z[{k - n}]")
        if op == "parameter":
            return self._names.parameters[k], f"$side->x[{k}]"
        if op == "covariate":
            return self._names.inputs[spec.inputs.index((spec.covariates[k], "real"))], f"$f->covariate[{k}]"
        if op == "table":
            return f"table_{k}", f"qlm_knots_of($f->pass->tables + {k}, $f->pass->table_step)"
        if op in ("ticks", "known"):
            return f"{op}_{k}", f"$side->{op}[{k}]"
        return ("offset", "$f->h") if op == "offset" else None

    def _function(self, head: str, arguments: str, words: dict[str, str], lines: Iterable[str]) -> None:
        text = _spelled("".join(f"    {line}\n" for line in lines), words)
        given = arguments.split()
        unused = "".join(f"    (void){words[word]};\n" for word in given if not re.search(rf"\b{words[word]}\b", text))
        declared = _spelled(", ".join(_ARGUMENTS[word] for word in given), words)
        declared = declared if "out" in given else declared.replace("const qlm_side", "qlm_side")
        self.texts.append(f"{head}({declared})\n{{\n{unused}{text}}}\n")


def _spelled(text: str, words: dict[str, str]) -> str:
    return re.sub(r"\$(\w+)", lambda found: words[found[1]], text)


def _bracketed(text: str) -> str:
    return text if re.fullmatch(r"\w+", text) else f"({text})"
