"""The images of `--plot` and `--corner`."""

import io
import os
from collections.abc import Callable, Mapping
from importlib.util import find_spec
from typing import Any

from ..runtime.display import corner as corners
from ..runtime.display import plot
from ..runtime.errors import DataError
from ..runtime.samples import Samples
from ..tables.table import Table
from ..tables.wording import listed
from .names import Binding
from .results import Outcome
from .settings import unquoted

_FORMATS = ("png", "pdf", "svg", "eps", "jpg", "jpeg", "tif", "tiff", "webp")
_DOTS_PER_INCH = 150


def image_format(path: str, flag: str = "--plot") -> str:
    extension = os.path.splitext(path)[1].lower()[1:]
    if extension not in _FORMATS:
        raise DataError(f"{flag} {path}: end the name in one of .{', .'.join(_FORMATS)}")
    if not find_spec("matplotlib"):
        raise DataError(plot.NEEDS_MATPLOTLIB)
    return extension


def horizontal(wanted: str | None, binding: Binding, table: Table) -> str | None:
    """The model's name for the column of --plot-x."""
    if wanted is None:
        return None
    predictors = binding.model._spec.predictors
    for name in predictors:
        if [binding.columns[name]] == table._matches(unquoted(wanted)):
            return name
    raise DataError(f"--plot-x {wanted}: the right side of the formula uses {listed(predictors) or 'no column'}")


def draw(outcome: Outcome, path: str, x: str | None, headings: Mapping[str, str]) -> bytes:
    """`headings` are the file's names for the model's columns, which often carry their units."""
    return _image(path, lambda figure: plot.fill(figure, outcome.fits, outcome.titles(), x, headings))


def corner(samples: Samples, path: str) -> bytes:
    return _image(path, lambda figure: corners.fill(figure, list(samples.params), samples._draws, None))


def _image(path: str, fill: Callable[[Any], None]) -> bytes:
    import warnings

    from matplotlib.figure import Figure

    figure, file = Figure(layout="constrained"), io.BytesIO()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about glyphs and layout, with lines of matplotlib's source
        fill(figure)
        figure.savefig(file, format=image_format(path), dpi=_DOTS_PER_INCH)
    return file.getvalue()
