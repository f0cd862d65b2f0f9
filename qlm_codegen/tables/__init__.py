"""Finds and reads the table in a file, and says what it read.

Text goes through `decoding`, `dialect`, `cells`, `layout` and `header` to `columns`; `bulk` takes the long
middle of a large file past all of that. `workbook` joins at `layout`, and `arrays` needs none of it.
"""

from .reader import read_table

__all__ = ["read_table"]
