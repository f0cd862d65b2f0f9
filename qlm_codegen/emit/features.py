"""The optional parts of embedded C, and the public fields that come and go with each."""

from collections.abc import Collection, Iterable
from typing import Any

from ..runtime.errors import ModelError
from ..runtime.spec import Spec

# With the fields of the options and the result, and the enums, that each one owns.
FEATURES: dict[str, tuple[str, ...]] = {
    "q": ("method", "q", "damping", "increase", "decrease", "aim_q"),
    "bounds": ("lower", "upper", "fixed"),
    "losses": ("loss", "loss_scale"),
    "covariance": ("absolute_sigma", "covariance", "error"),
    "search": ("seed", "caveat", "caveats"),
    "batch": (),
    "vectors": (),
}
ALL = frozenset(FEATURES)
# The same for the parts that are not the user's to choose.
_IMPLIED: dict[str, tuple[str, ...]] = {
    "columns": (),
    "shared": (),
    "python": (),
    "tables": (),
    "accuracy": ("rtol", "atol"),
}
# Fits with shared parameters are made of these, and come with them.
NEEDED_TO_SHARE = frozenset({"batch", "bounds", "covariance"})


def checked_features(given: Any) -> frozenset[str]:
    """None is all of them. "none" may stand for an empty list, as it does on the command line."""
    if given is None:
        return ALL
    if isinstance(given, str):
        given = given.replace(",", " ").split()
    if not isinstance(given, Iterable) or isinstance(given, dict):
        raise ModelError(f"features must be a list of names, such as ['bounds', 'q'], not {given!r}")
    names = list(given)
    if names == ["none"]:
        return frozenset()
    for name in names:
        if not isinstance(name, str) or name not in FEATURES:
            problem = "'none' cannot stand beside other features" if name == "none" else f"there is no feature {name!r}"
            raise ModelError(f"{problem}; choose from {', '.join(FEATURES)}")
    # The search switches summands off, and holds frequencies, by their bounds.
    return frozenset([*names, "bounds"] if "search" in names else names)


def needed_by(spec: Spec) -> set[str]:
    """The parts that come with a model's constructs."""
    needs = {"tables": spec.lookups, "accuracy": spec.is_inexact or "solve" in spec.loops}
    return {feature for feature, needed in needs.items() if needed}


def left_out(features: Collection[str]) -> set[str]:
    """The names that a header with only these features lacks."""
    return {name for feature, names in (FEATURES | _IMPLIED).items() if feature not in features for name in names}


def switches(features: Iterable[str]) -> dict[str, int]:
    """The macros by which the solver's structs get their optional fields."""
    return {f"QLM_WITH_{name.upper()}": int(name in features) for name in FEATURES | _IMPLIED}
