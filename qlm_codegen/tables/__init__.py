"""Finds and reads the table in a file, and says what it read.

There is one principle: find the candidates, weigh them by stated evidence, and where two stay close, refuse and name
the option that settles it.

Text goes through `decoding`, `dialect` and `cells`. `candidates` finds the `blocks` of rows, by their `order`, the
`gaps` between them, their `edges` and the `counts` above them, and `header` weighs the `cuts` of the lines above each.
`choice` weighs the blocks, and `layout` accounts for every line. `respelling` and `wrapping` offer other readings of
the same rows. `columns` converts the cells. `bulk` takes the long middle of a large file past all of that, `workbook`
joins at `layout`, and `jcamp` and `arrays` state their own layout.
"""

from .reader import read_table

__all__ = ["read_table"]
