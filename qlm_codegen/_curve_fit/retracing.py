"""The second trace, which follows whole arrays. It is slower, so the drop-in tries it only where the first fails."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from . import rules
from .arrays import Recording
from .graph import Node
from .leftovers import settle_arrays
from .shims import Shims
from .tracing import refusal


def retrace(function: Callable[..., Any], x: Any, parameters: Sequence[Node]) -> Node:
    """The function's result. `x` is data, a node, or a tuple of nodes."""
    run = Recording(rules.apply)
    shims = Shims(run)

    def given(thing: Any) -> Any:
        return run.traced(thing) if type(thing) is Node else shims(thing)

    try:
        with np.errstate(all="ignore"):
            x = tuple(map(given, x)) if type(x) is tuple else given(x)
            node = run.node(shims.function(function)(x, *map(given, parameters)))
        shims.require_no_rebinding()
    except Exception as error:
        raise refusal(error) from error
    finally:
        settle_arrays(run)
    return node
