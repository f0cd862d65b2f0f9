"""The model's part of the search: each parameter's role, and a function that turns a draw into its value."""

import textwrap
from collections.abc import Iterable

from ..calculus.guesses import ROWS, Plan
from ..runtime.spec import Spec
from .arithmetic import to_machine_operations
from .kernels import Kernels, math_names
from .names import Scope, c_names
from .statements import Statements


def guesses(spec: Spec, dtype: str, found: Plan) -> Kernels:
    names = c_names(spec)
    n, columns = len(names.parameters), len(names.inputs)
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

    cases, functions, temporaries = [], set(), 0
    for guess in found.guesses:
        (root,) = to_machine_operations([guess.value])
        body = Statements([root], inputs, scope, dtype)
        functions |= math_names(body.order)
        lines = [*body.before, *body.inside, f"return {body.lane(root)};"]
        cases += [f"    case {guess.parameter}: {{", *(f"        {line}" for line in lines), "    }"]
        temporaries = max(temporaries, len(lines))

    roles = {guess.parameter: guess.role for guess in found.guesses}
    groups = [1 << guess.parameter for guess in found.guesses] + found.groups
    lines = [
        f"QLM_CONSTANT int qlm_guess_count = {len(found.guesses)}, qlm_move_count = {len(groups)};",
        _table("qlm_role[QLM_N]", (f"QLM_ROLE_{roles.get(place, 'linear').upper()}" for place in range(n))),
        "/* The order of guessing, since a guess may use those before it. */",
        _table("qlm_order[]", (str(guess.parameter) for guess in found.guesses), "0"),
        "/* What a scan moves together: each parameter alone, and then those that shape one feature. */",
        _table(
            "qlm_moves[][QLM_N]",
            ("{" + ",".join(str(bits >> place & 1) for place in range(n)) + "}" for bits in groups),
            "{0}",
        ),
        "",
        f"QLM_ENTRY qlm_lane qlm_guess(int {j}, const qlm_lane *{params}, const qlm_lane *{rows}, qlm_lane {draw})",
        "{",
        f"    (void){params}, (void){rows};",
        f"    switch ({j}) {{",
        *cases,
        "    default:",
        f"        return {draw};",
        "    }",
        "}",
    ]
    return Kernels("\n".join(lines) + "\n", functions, temporaries)


def _table(name: str, items: Iterable[str], *spare: str) -> str:
    """A spare entry keeps a table from being empty, which C forbids."""
    text = f"QLM_CONSTANT unsigned char {name} = {{{', '.join([*items, *spare])}}};"
    return textwrap.fill(text, 110, subsequent_indent="    ", break_long_words=False)
