"""Works out, from how each parameter meets the data, a formula for values that are worth trying.

Every formula solves "this part of the model equals a random draw, at a random row" for one parameter. In
exp(-k*x), k*x must change by about 1 between rows; in x - mu, mu must equal some x; in K + x, K must be of x's size.
"""

from collections.abc import Iterator
from typing import NamedTuple

from ..constructs.nodes import Node, call, walk, where
from ..model.definition import Definition
from ..model.terms import Term
from .graph import Graph
from .linearity import linear_parameters, members
from .lowering import lower, lower_system
from .outline import outline
from .sketch import sketch
from .summands import Summand, is_one_sine, summands

# The inputs of a formula: the columns at a random row, at a second one, at their lowest and at their highest.
ROWS = ("here", "there", "lowest", "highest")
_HERE, _THERE, _LOWEST, _HIGHEST = range(len(ROWS))
_PERIODIC = ("sin", "cos", "tan", "Mod")
_NEARLY_LINEAR = ("group", "Abs", "tanh", "atan", "erf", "sinh", "asinh", "expm1", "log1p", "softplus")
# The roles, from the surest clue to the weakest. The draws for each are in templates/search/draw.c.
_RANK = {"position": 0, "phase": 0, "frequency": 1, "power": 1, "rate": 2, "balance": 3, "size": 4}
_MOST_CLUES = 1500
_MOST_STEPS = 40
_LARGEST_GROUP = 5
# Scans alone do well with up to three decays, or other summands that have no position or frequency.
_FEWEST_UNANCHORED = 4


class Guess(NamedTuple):
    parameter: int
    role: str
    # Of the draw, the rows, and the parameters guessed before it.
    value: Node
    # For a frequency: its part of the angle, at the first of the rows.
    angle: Node | None = None


class Plan(NamedTuple):
    linear: int
    guesses: list[Guess]
    # Parameters that shape one feature together, such as a peak's position and width.
    groups: list[int]
    summands: list[Summand]
    # The frequencies that have no harmonics.
    pure: int

    @property
    def angles(self) -> dict[int, Node]:
        """For each parameter that is a frequency."""
        return {guess.parameter: guess.angle for guess in self.guesses if guess.angle is not None}


class _Clue(NamedTuple):
    role: str
    # `term` should be the draw times the sum of those `others` that can be computed, or else the draw itself.
    term: Node
    others: tuple[Node, ...] = ()


def plan(definition: Definition) -> Plan:
    graph, spec = Graph(), definition.spec
    outputs = lower(definition, graph, keep_integrals=True)
    residuals, predictions = [output.residual for output in outputs], [output.prediction for output in outputs]
    decays: list[Node] = []
    clues: list[_Clue] = []
    if spec.states:
        system = lower_system(definition, graph, as_rows=True)
        residuals, predictions, decays, amounts = sketch(system, outputs, len(spec.parameters))
        clues += [_Clue("size", amount, (size,)) for amount, size in amounts]
    linear = linear_parameters(residuals, len(spec.parameters))
    predictions, observations = outline(predictions), outline([output.observation for output in outputs])
    clues = [*_clues(decays, []), *_clues(predictions, observations), *clues]
    predictions += decays
    pure = sum(1 << j for j in range(len(spec.parameters)) if is_one_sine(predictions, j))
    if any(spec.is_complex) and not spec.states:
        # Sizes are easier to read before the split into real and imaginary parts.
        terms = tuple(Term("number", (), 1) if term.op == "1j" else term for term in definition.terms)
        predictions = outline([output.prediction for output in lower(definition._replace(terms=terms), graph, True)])
        size = sum((call("Abs", observation) for observation in observations), graph.zero)
        clues = [clue for clue in clues if clue.role in ("frequency", "phase")]
        clues += _clues(predictions, [size] * len(predictions))
    clues = sorted(clues[:_MOST_CLUES], key=_rank)

    solver = _Solver(graph, len(spec.inputs))
    guesses: list[Guess] = []
    open_ = (1 << len(spec.parameters)) - 1 & ~linear
    while open_:
        clues = [clue for clue in clues if clue.term.parameters & open_]
        found = (solver.guess(clue, j) for clue in clues for j in members(clue.term.parameters & open_))
        guesses.append(next(filter(None, found), Guess(members(open_)[0], "size", solver.draw)))
        solver.known |= 1 << guesses[-1].parameter
        open_ &= ~solver.known
        # One parameter can set a frequency. In sqrt(w**2 - g**2), g is better guessed from its decay.
        if guesses[-1].angle is not None:
            clues.sort(key=lambda clue: clue.term is guesses[-1].angle)

    features = (node.parameters & ~linear for node in walk(predictions) if node.per_row and node.op != "+")
    groups = dict.fromkeys(bits for bits in features if 1 < bits.bit_count() <= _LARGEST_GROUP)
    anchors = sum(1 << guess.parameter for guess in guesses if guess.role in ("position", "frequency"))
    placed = summands(predictions, anchors or solver.known, linear)
    # Neither a root nor a solution is the sum of its terms.
    too_few = not anchors and (len(placed) < _FEWEST_UNANCHORED or not all(each.heights for each in placed))
    if "solve" in spec.loops or spec.states or too_few:
        placed = []
    return Plan(linear, guesses, list(groups)[: 2 * len(spec.parameters)], placed, pure)


def _rank(clue: _Clue) -> tuple[int, float]:
    """Of a series of harmonics, the fundamental comes first."""
    return _RANK[clue.role], abs(float(clue.term.coefficient)) if clue.role in ("frequency", "phase") else 0


def _terms(node: Node) -> list[Node]:
    terms: list[Node] = []
    stack = [node]
    while stack and len(terms) < _MOST_CLUES:
        node = stack.pop()
        if node.op == "+":
            stack += reversed(node.args)
        elif node.op == "product" and node.value[1] == (1,) and node.args[0].op == "+":
            stack += [arg * node.coefficient for arg in reversed(node.args[0].args)]
        else:
            terms.append(node)
    return terms


def _clues(predictions: list[Node], observations: list[Node]) -> Iterator[_Clue]:
    for node in walk(predictions):
        meets_data = node.per_row or node.op in ("sin", "cos")
        if not (node.parameters and meets_data) or node.op in ("+", "where", "and", "or", "not"):
            continue
        args = [node.args[0] - node.args[1]] if node.op in ("<", "<=", "Min", "Max") else node.args
        if node.op == "Mod":  # The angle of a sine that repeats as often.
            args = [sum((term / args[1] * 2 * node.graph.pi for term in _terms(args[0])), node.graph.zero)]
        for place, arg in enumerate(args):
            terms = _terms(arg)
            for term in terms:
                others = tuple(other for other in terms[:_MOST_STEPS] if other is not term)
                if term.parameters:
                    yield from (
                        _Clue(role, term, others if role in ("position", "balance") else ())
                        for role in _roles(node, place, arg, term)
                    )
    for prediction, observation in zip(predictions, observations):
        terms = _terms(prediction)
        data = tuple(term for term in [*terms, -observation] if not term.parameters and not term.equals(0))
        yield from (_Clue("size", term, data) for term in terms if term.parameters and term.per_row)


def _roles(node: Node, place: int, arg: Node, term: Node) -> list[str]:
    """What a term of this argument of the node may be."""
    if node.op in _PERIODIC:
        swings = any(part.op in _PERIODIC and part.per_row for part in walk([term]))
        return ["rate" if swings else "frequency" if term.per_row else "phase"]
    if node.op == "pow" and place == 1 and not term.per_row:
        return ["power"]
    singular = node.op in ("log", "sqrt", "pow") or (node.op == "product" and node.factors[arg] == -1)
    shift = ["balance" if singular or term.per_row else "position"] if term is not arg else []
    is_function = node.op not in ("product", "group", "sqrt", "*", "/") and not (singular and shift)
    return shift + ["rate"] * (is_function and term.per_row)


class _Solver:
    def __init__(self, graph: Graph, columns: int) -> None:
        self._graph, self._columns = graph, columns
        self.draw = graph.node("column", value=len(ROWS) * columns)
        self.known = 0

    def guess(self, clue: _Clue, j: int) -> Guess | None:
        role, term, others = clue
        target = self.draw
        if role in ("position", "balance", "size"):
            others = tuple(other for other in others if self._is_known(other))
            if not others or (role == "position" and not any(other.per_row for other in others)):
                return None
            target = target * sum(others, self._graph.zero)
        elif role in ("rate", "frequency"):
            varying = self._graph.product(1, {f: k for f, k in term.factors.items() if f.per_row})
            if self._is_known(varying):
                rows = (_HERE, _THERE) if role == "rate" else (_HIGHEST, _LOWEST)
                first, second = (self._at(varying, row) for row in rows)
                change = call("Abs", where(call("==", first, second), first, first - second))
                term, target = term / varying, target / change
        value = self._invert(term, j, target, _MOST_STEPS)
        return None if value is None else Guess(j, role, value, clue.term if role == "frequency" else None)

    def _is_known(self, node: Node) -> bool:
        return not node.parameters & ~self.known

    def _at(self, node: Node, row: int) -> Node:
        moved: dict[Node, Node] = {}
        for part in walk([node]):
            if part.op == "column":
                moved[part] = self._graph.node("column", value=part.value + row * self._columns)
            else:
                moved[part] = self._graph.remake(part, [moved[arg] for arg in part.args]) if part.per_row else part
        return moved[node]

    def _invert(self, node: Node, j: int, target: Node, steps: int) -> Node | None:
        """A value of parameter j that makes the node about the target."""
        if node.op == "parameter":
            return target
        for arg, wanted in self._ways_in(node, 1 << j, target) if steps else ():
            return self._invert(arg, j, wanted, steps - 1)
        return None

    def _ways_in(self, node: Node, bit: int, target: Node) -> Iterator[tuple[Node, Node]]:
        size = call("Abs", target)
        inner = [arg for arg in (_terms(node) if node.op == "+" else node.args) if arg.parameters & bit]
        if node.op == "product":
            power = node.factors[inner[0]]
            rest = self._graph.product(node.coefficient, {f: k for f, k in node.factors.items() if f not in inner})
            if self._is_known(rest):
                share = target / rest if power > 0 else rest / target
                root = call("sign", share) * call("pow", call("Abs", share), 1 / abs(power))
                yield inner[0], share if abs(power) == 1 else root
        elif node.op == "+":
            # Over the rows only a size is wanted, but a sum of parameters can be met exactly.
            rest = sum((term for term in _terms(node) if self._is_known(term)), self._graph.zero)
            yield inner[0], target if node.per_row else target - rest
        elif node.op in ("exp", "sqrt", "log") and (node.op != "exp" or not node.per_row):
            yield inner[0], {"exp": call("log", size), "sqrt": target**2, "log": call("exp", target)}[node.op]
        elif node.op == "pow" and self._is_known(node.args[1]):
            yield inner[0], call("pow", size, 1 / node.args[1])
        elif node.op in _NEARLY_LINEAR or (node.op == "where" and inner[-1] is not node.args[0]):
            yield inner[-1], target
