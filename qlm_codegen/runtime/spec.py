"""What the runtime knows of a model."""

from typing import NamedTuple


class Spec(NamedTuple):
    """Plain values only, so that a built package can hold its `repr`."""

    name: str
    formula: str
    parameters: tuple[str, ...]
    columns: tuple[str, ...]
    # The kernel's columns in order, as (column, part); part is "real", or "re" and "im" of complex data.
    inputs: tuple[tuple[str, str], ...]
    # The columns that the predictions use.
    predictors: tuple[str, ...]
    # For each expression, whether it is complex and so gives two residuals a row, real part first.
    is_complex: tuple[bool, ...]
    # For each expression, the text of its left side, or None where it is a bare residual.
    observations: tuple[str | None, ...]
    # Whether a parameter occurs in a left side, which rules out bands and the Poisson loss.
    observes_parameters: bool
    # The names that are used only as tables.
    tables: tuple[str, ...] = ()
    # Each lookup in data, as its function, its knots and its values. Those are a name, or the length of a list.
    lookups: tuple[tuple[str, str | int, str | int], ...] = ()
    # The columns that a convolution reads, even in rows that are left out.
    feeds: tuple[str, ...] = ()
    # The kinds of integral, sum, root and convolution that it has.
    loops: tuple[str, ...] = ()
    # For each expression, the columns of its left side that no prediction uses.
    observed: tuple[tuple[str, ...], ...] = ()
    # Of differential equations: the states, the column of the time, and the other columns that they hold.
    states: tuple[str, ...] = ()
    time: str = ""
    covariates: tuple[str, ...] = ()
    # Their initial time, if it is a number or a name.
    origin: float | str | None = None

    @property
    def table_inputs(self) -> tuple[str, ...]:
        """The kernel's tables in order. A column that serves as one is passed again."""
        return tuple(dict.fromkeys(name for _, *pair in self.lookups for name in pair if isinstance(name, str)))

    @property
    def needs_all_rows(self) -> bool:
        """Whether a row that is left out of a fit still counts for others: in a convolution, or in a table."""
        return self.is_coupled or len(self.table_inputs) > len(self.tables)

    @property
    def read_across(self) -> tuple[str, ...]:
        """The columns whose value in one row bears on others."""
        return (*self.feeds, *self.covariates, self.time) if self.states else self.feeds

    def omits_each(self, nan_policy: object) -> bool:
        """Whether this policy may leave out only a part of a row."""
        return len(self.observations) > 1 and nan_policy == "omit-each"

    @property
    def is_coupled(self) -> bool:
        return any(name.startswith("convolve") for name in self.loops)

    @property
    def is_inexact(self) -> bool:
        """Whether its values are only as good as `rtol`, and there is no telling how long they take."""
        return "integral" in self.loops or bool(self.states)

    @property
    def row_cost(self) -> int:
        """Roughly, where a closed form is 1. It only sets limits on effort."""
        return 30 if self.is_inexact else 4 if self.loops else 1

    @property
    def outputs(self) -> int:
        """Real residuals in a row."""
        return len(self.is_complex) + sum(self.is_complex)
