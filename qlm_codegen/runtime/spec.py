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

    @property
    def outputs(self) -> int:
        """Real residuals in a row."""
        return len(self.is_complex) + sum(self.is_complex)
