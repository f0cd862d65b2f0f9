"""A model from the command line: formulas, `@file`, or `file.py:object`."""

import os
import re
import sys
from collections.abc import Mapping, Sequence
from contextlib import redirect_stdout
from typing import Any

from .._compile import Model
from ..model.definition import expressions
from ..model.scope import read_model
from ..runtime.errors import ModelError
from ..tables.wording import closest, listed

_REFERENCE = re.compile(r"(?!@)(.+\.py)(?::([\w.]*))?", re.DOTALL)


def definition(words: Sequence[str]) -> Any:
    """A Model, or what one is made from."""
    if len(words) > 1 and not all(map(_stands_alone, words)):
        raise ModelError(f"the formula came as {len(words)} separate words; put quotes around it")
    reference = _REFERENCE.fullmatch(words[0]) if len(words) == 1 else None
    return _load(reference[1], reference[2] or "") if reference else texts(words)


def texts(words: Sequence[str]) -> list[str]:
    return [_text(word[1:]) if word[:1] == "@" else word for word in words]


def files(words: Sequence[str]) -> list[str]:
    """The files that hold the model, if any do."""
    python = [reference[1] for reference in map(_REFERENCE.fullmatch, words) if reference]
    return python or [word[1:] for word in words if word[:1] == "@"]


def free_names(definition: Any) -> tuple[list[str], list[str]]:
    """The names in a definition, in order of appearance for text; and apart from them, those used only as tables."""
    items = expressions(definition)
    for item in items:
        if not (isinstance(item, str) or hasattr(item, "free_symbols")):
            raise ModelError(f"expected a Model, a formula or a SymPy expression, not {type(item).__name__}")
    terms = read_model(items).terms
    names, tables = ([term.value for term in terms if term.op == op] for op in ("symbol", "table"))
    written = [sorted(map(str, item.free_symbols)) for item in items if not isinstance(item, str)]
    ordered = [name for own in written for name in own if name in names] if len(written) == len(items) else []
    return list(dict.fromkeys(ordered + names)), [name for name in tables if name not in names]


def require_known(declared: Mapping[str, str], known: Sequence[str], what: str) -> None:
    for name, flag in declared.items():
        if name not in known:
            guess = closest(name, [other for other in known if other not in declared], 0.6)
            advice = f"Did you mean {guess!r}?" if guess else f"They are {listed(known)}."
            raise ModelError(f"{flag} has {name!r}, which is not among {what}. {advice}")


def _stands_alone(word: str) -> bool:
    """Whether this may be one of several formulas, not a piece of one that the shell has split."""
    return word[:1] == "@" or bool(re.fullmatch(r"(?s).*[\w)`;]\s*", word)) and not re.match(r"\s*[~*/^=]", word)


def _text(path: str) -> str:
    try:
        with open(path, "rb") as file:
            content = file.read()
        return content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except OSError as error:
        raise ModelError(f"the formula's file {path} cannot be read: {error.strerror}") from None
    except UnicodeError:
        raise ModelError(f"the formula's file {path} is not UTF-8 text; save it as that") from None


def _load(path: str, name: str) -> Any:
    if not os.path.isfile(path):
        raise ModelError(f"there is no file {path}")
    scope = _run(path)
    first, *rest = name.split(".")
    try:
        found = scope[first]
        for attribute in rest:
            found = getattr(found, attribute)
    except (KeyError, AttributeError):
        known = [f"{path}:{key}" for key, value in scope.items() if isinstance(value, Model)]
        problem = f"{path} defines no {name!r}" if name else f"name the object too, as in {path}:model"
        raise ModelError(problem + (f"; its models are {', '.join(known)}" if known else "")) from None
    return found


def _run(path: str) -> dict[str, Any]:
    """The file's names. It finds its neighbours as a script does, and cannot print into our JSON."""
    import runpy
    import traceback

    folder = os.path.dirname(os.path.abspath(path))
    sys.path.insert(0, folder)
    try:
        with redirect_stdout(sys.stderr):
            return runpy.run_path(path)
    except (Exception, SystemExit) as error:  # the user's own code can raise anything
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == path]
        place = f"{path}, line {lines[-1]}" if lines else path
        raise ModelError(f"{place}: {type(error).__name__}: {error}") from None
    finally:
        if folder in sys.path:
            sys.path.remove(folder)
