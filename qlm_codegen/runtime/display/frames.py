"""pandas, which is imported only on request."""

from typing import Any


def pandas_module() -> Any:
    try:
        import pandas
    except ImportError:
        raise ImportError("to_pandas needs pandas: `pip install pandas`") from None
    return pandas
