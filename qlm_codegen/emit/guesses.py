"""The model's part of the search, as templates/search/seam.h declares it."""

import textwrap
from collections.abc import Iterable

from ..calculus.guesses import ROWS, Plan
from ..constructs.nodes import Node
from ..runtime.spec import Spec
from .arithmetic import to_machine_operations
from .kernels import Kernels
from .names import Scope, c_names
from .statements import Statements, template_names


def guesses(spec: Spec, dtype: str, found: Plan) -> Kernels:
    names = c_names(spec)
    columns = len(names.inputs)
    scope = Scope([*names.parameters, *names.inputs])
    j, params, rows, draw = map(scope.claim, ("j", "params", "rows", "draw"))
    inputs = {("parameter", place): (name, f"{params}[{place}]") for place, name in enumerate(names.parameters)}
    for r, row in enumerate(ROWS):
        for c, name in enumerate(names.inputs):
            inputs["column", r * columns + c] = (
                scope.claim(f"{name.rstrip('_')}_{row}"),
                f"{rows}[{r * columns + c}]",
            )
    inputs["column", len(ROWS) * columns] = scope.claim("target"), draw

    bodies: list[Statements] = []

    def switch(values: dict[int, Node], otherwise: str) -> list[str]:
        lines = ["{", f"    (void){params}, (void){rows};", f"    switch ({j}) {{"]
        for place, value in values.items():
            (root,) = to_machine_operations([value])
            bodies.append(body := Statements([root], inputs, scope, dtype))
            steps = [*body.before, *body.inside, f"return {body.lane(root)};"]
            lines += [f"    case {place}: {{", *(f"        {step}" for step in steps), "    }"]
        return [*lines, "    default:", f"        return {otherwise};", "    }", "}"]

    arguments = f"int {j}, const qlm_lane *{params}, const qlm_lane *{rows}"
    lines = [
        *_tables(spec, found),
        "",
        f"QLM_ENTRY qlm_lane qlm_guess({arguments}, qlm_lane {draw})",
        *switch({guess.parameter: guess.value for guess in found.guesses}, draw),
        "",
        f"QLM_ENTRY qlm_lane qlm_angle_of({arguments})",
        *switch(found.angles, "qlm_splat(0)"),
    ]
    functions = {name for body in bodies for name in template_names(body.order)}
    temporaries = max((len(body.before) + len(body.inside) + 1 for body in bodies), default=0)
    return Kernels("\n".join(lines) + "\n", functions, temporaries)


def _tables(spec: Spec, found: Plan) -> list[str]:
    places = range(len(spec.parameters))
    roles = {guess.parameter: guess.role for guess in found.guesses}
    groups = [1 << guess.parameter for guess in found.guesses] + found.groups
    owners = {j: k for k, summand in enumerate(found.summands, 1) for j in places if summand.own >> j & 1}
    traits = {
        "QLM_HEIGHT": [summand.heights for summand in found.summands],
        "QLM_COMMON": [summand.shared for summand in found.summands],
        "QLM_PURE": [found.pure & 1 << j for j in found.angles],
    }
    held = ([name for name, sets in traits.items() if any(bits >> j & 1 for bits in sets)] for j in places)
    return [
        f"QLM_CONSTANT int qlm_guess_count = {len(found.guesses)}, qlm_move_count = {len(groups)};",
        f"QLM_CONSTANT int qlm_summand_count = {len(found.summands)}, qlm_frequency_count = {len(found.angles)};",
        _table("qlm_role[QLM_N]", (f"QLM_ROLE_{roles.get(j, 'linear').upper()}" for j in places)),
        _table("qlm_summand[QLM_N]", (str(owners.get(j, 0)) for j in places)),
        _table("qlm_traits[QLM_N]", (" | ".join(names) or "0" for names in held)),
        _table("qlm_predicts[]", (str(int(name in spec.predictors)) for name, _ in spec.inputs), "0"),
        _table("qlm_order[]", (str(guess.parameter) for guess in found.guesses), "0"),
        _table(
            "qlm_moves[][QLM_N]", ("{" + ",".join(str(bits >> j & 1) for j in places) + "}" for bits in groups), "{0}"
        ),
    ]


def _table(name: str, items: Iterable[str], *spare: str) -> str:
    """A spare entry keeps a table from being empty, which C forbids."""
    text = f"QLM_CONSTANT unsigned char {name} = {{{', '.join([*items, *spare])}}};"
    return textwrap.fill(text, 110, subsequent_indent="    ", break_long_words=False)
