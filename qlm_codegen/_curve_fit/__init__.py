"""SciPy's `curve_fit`, and the tracing of NumPy functions that it rests on."""

from .drop_in import curve_fit
from .models import trace_model

__all__ = ["curve_fit", "trace_model"]
