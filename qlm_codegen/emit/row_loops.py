"""Prints a C function that loops over a run of rows."""

import re
from collections.abc import Sequence
from string import Template

from ..constructs.nodes import Node
from ..runtime.spec import Spec
from .names import Scope, c_names
from .statements import Statements


class RowLoop:
    """Works out the roots for each row. The names of its arguments and variables give way to the user's."""

    def __init__(
        self, spec: Spec, dtype: str, prefix: str, roots: Sequence[Node], placed: bool, waits: Sequence[str] = ()
    ) -> None:
        """A `placed` loop finds its parameters through a table. `waits` are places in the row that act as columns."""
        names = c_names(spec)
        scope = Scope([*names.parameters, *names.inputs])
        self.names = {word: scope.claim(word) for word in ("pass", "columns", "out", "i", "row", "place")}
        self._placed = placed
        inputs = {("column", c): (own, self.spelled(f"$columns[{c}][$i]")) for c, own in enumerate(names.inputs)}
        for k, where in enumerate(waits):
            inputs["column", len(names.inputs) + k] = scope.claim("exp", numbered=True), self.spelled(f"$row[{where}]")
        for j, own in enumerate(names.parameters):
            at = f"$place[{j}]" if placed else j
            inputs["parameter", j] = own, self.spelled(f"$pass->x[{at}]")
            inputs["offset", j] = scope.claim(f"h_{own}"), self.spelled(f"$pass->h[{at}]")
        for k in range(len(spec.table_inputs)):
            source = self.spelled(f"qlm_knots_of($pass->tables + {k}, $pass->table_step)")
            inputs["table", k] = scope.claim("table", numbered=True), source
        self.body = Statements(roots, inputs, scope, dtype, prefix, self.names["pass"])

    def spelled(self, text: str) -> str:
        """With the name of each $word."""
        return Template(text).substitute(self.names)

    def function(
        self, head: str, width: int, before: Sequence[str], inside: Sequence[str], after: Sequence[str]
    ) -> str:
        """`head` is its type and name. The lines go after those of the roots: before the loop, in it, and beyond."""
        row = [f"qlm_lane *const $row = $out + $i * {width};"] * any("$row" in line for line in inside)
        lines = [
            *self.body.before,
            *before,
            "for (size_t $i = 0; $i < count; $i++) {",
            *(f"    {line}" for line in (*row, *self.body.inside, *inside)),
            "}",
            *after,
        ]
        text = self.spelled("".join(f"    {line}\n" for line in lines))
        given = [self.names[word] for word in ("pass", "columns", "out", *["place"] * self._placed)]
        unused = "".join(f"    (void){name};\n" for name in given if not re.search(rf"\b{name}\b", text))
        first = self.spelled("const qlm_pass *$pass, const qlm_loose *const *$columns")
        second = self.spelled("size_t count, qlm_lane *restrict $out" + ", const unsigned char *$place" * self._placed)
        return f"{head}({first},\n{' ' * len(head)} {second})\n{{\n{unused}{text}}}\n"
