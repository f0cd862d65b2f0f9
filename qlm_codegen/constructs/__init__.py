"""All that a formula can hold, and all that the calculus makes of it: one entry for each, in `CONSTRUCTS`."""

from . import arithmetic, binding, choices, convolutions, equations, functions, lookups, special

_FAMILIES = arithmetic, choices, functions, special, binding, lookups, convolutions, equations
CONSTRUCTS = {entry.name: entry for family in _FAMILIES for entry in family.ENTRIES}
# Each name by which a formula may call one.
SPELLINGS = {
    spelling: entry
    for entry in CONSTRUCTS.values()
    if not entry.internal
    for spelling in f"{entry.name} {entry.numpy} {entry.spellings}".split()
}
