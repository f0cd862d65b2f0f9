"""Text or SymPy to a checked, immutable definition."""

from .evaluation import evaluate
from .scope import names_in

__all__ = ["evaluate", "names_in"]
