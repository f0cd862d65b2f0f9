"""Splits formula text into tokens."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ..runtime.errors import ModelError

_TOKEN = re.compile(
    r"""\s*(?:
      (?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?[jJ]?)
    | (?P<name>[^\W\d]\w*(?:\.[^\W\d]\w*)*)
    | (?P<operator>\*\*|<=|>=|==|!=|[-+*/%^<>&|~(),=;\[\]])
    | (?P<comment>\#[^\r\n]*)
    | (?P<quoted>`(?:[^`]|``)*`)
    | (?P<text>'[^']*'|"[^"]*")
    | (?P<end>\Z)
    | (?P<stray>.)
    )""",
    re.VERBOSE | re.DOTALL,
)
# What a formula pasted from a document holds.
_TYPOGRAPHIC = {"−": "-", "×": "*", "·": "*", "≤": "<=", "≥": ">=", "≠": "!="}
_HINTS = {
    "=": "; write ~ between the two sides of a model, and == to compare",
    "`": "; the quote is not closed",
    "'": "; the quote is not closed",
    '"': "; the quote is not closed",
}


class Token(NamedTuple):
    kind: str
    text: str
    position: int
    end: int = 0

    @property
    def is_name(self) -> bool:
        return self.kind in ("name", "quoted")


def backquoted(name: str) -> str:
    """What `name_of` reads as this name."""
    return f"`{name.replace('`', '``')}`"


def name_of(token: Token) -> str:
    return token.text[1:-1].replace("``", "`") if token.text[0] == "`" else token.text


def tokenize(text: str) -> Iterator[Token]:
    for match in _TOKEN.finditer(text):
        kind = match.lastgroup or ""
        token = Token(kind, match[kind], *match.span(kind))
        if kind == "stray":
            if token.text not in _TYPOGRAPHIC:
                raise stray(text, token)
            token = token._replace(kind="operator", text=_TYPOGRAPHIC[token.text])
        yield token
        if kind == "end":
            return


def stray(text: str, token: Token) -> ModelError:
    hint = _HINTS.get(token.text, "; put a name with such characters in backticks")
    return error(text, token, f"unexpected {token.text[0]!r}{hint}")


def error(text: str, token: Token, problem: str) -> ModelError:
    """An error that points at the token."""
    start = max(0, token.position - 50)
    excerpt = "".join(c if c.isprintable() else " " for c in text[start : token.position + 25])
    pointer = " " * (token.position - start) + "^"
    return ModelError(f"{problem} (at character {token.position + 1})\n  {excerpt}\n  {pointer}")
