"""Splits a model's text into statements, and tells what kind each is."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..constructs import SPELLINGS
from ..constructs.binding import Binder
from .tokens import Token, error, name_of, tokenize

_OPENING, _CLOSING = ("(", "["), (")", "]")


class Statement(NamedTuple):
    """Its tokens have their positions in `source`, which is the whole text that it came in."""

    source: str
    # On one line, without comments.
    text: str
    # What stands before the sign, which is "~", "=" or none; and after it. Each ends with an "end" token.
    left: Sequence[Token]
    sign: str
    right: Sequence[Token]

    @property
    def name(self) -> str:
        """What a definition defines."""
        return name_of(self.left[0])

    @property
    def arguments(self) -> list[str] | None:
        """Those of a function."""
        return [name_of(token) for token in self.left[2:-2:2]] if len(self.left) > 2 else None

    @property
    def observed(self) -> str:
        return _without_comments(self.source, self.left)


def statements(source: str) -> list[Statement]:
    return [_statement(source, tokens) for tokens in _pieces(source) if len(tokens) > 1]


def _pieces(source: str) -> Iterator[list[Token]]:
    current: list[Token] = []
    signed = False
    for line in _lines(source):
        sign = _sign_in(line)
        # A left side may take several lines, and so a ~ begins a statement only where the last one is whole.
        is_new = sign is not None and (signed or line[sign].text == "=" or _is_apart(current, line))
        if is_new:
            yield [*current, Token("end", "", line[0].position)]
            current, signed = [], False
        signed |= sign is not None or (bool(current) and line[0].text == "~" and _ends_an_operand(current[-1]))
        current += line
        if line[-1].text == ";" or line[-1].kind == "end":
            yield [*current[:-1], Token("end", "", line[-1].position)]
            current, signed = [], False


def _lines(source: str) -> Iterator[list[Token]]:
    """Each ends at a ;, at the end, or at a line break outside brackets."""
    line: list[Token] = []
    depth, last = 0, None
    for token in tokenize(source):
        if token.kind == "comment":
            continue
        if line and not depth and token.kind != "end" and re.search("[\r\n]", source[line[-1].end : token.position]):
            yield line
            line = []
        # Anywhere else these are names.
        if token.text in ("and", "or") and last and _ends_an_operand(last) and last.text != "not":
            token = token._replace(kind="operator")
        line.append(last := token)
        depth += (token.text in _OPENING) - (token.text in _CLOSING)
        if token.kind == "end" or token.text == ";":
            yield line
            line, depth = [], 0


def _ends_an_operand(token: Token) -> bool:
    return token.text in _CLOSING or token.kind != "operator"


def _is_apart(before: Sequence[Token], line: Sequence[Token]) -> bool:
    return bool(before) and _ends_an_operand(before[-1]) and before[-1].text != "not" and line[0].kind != "operator"


def _sign_in(tokens: Sequence[Token]) -> int | None:
    """The place of the first = or ~ between two sides. Any other ~ negates a condition."""
    depth = 0
    for place, token in enumerate(tokens):
        depth += (token.text in _OPENING) - (token.text in _CLOSING)
        if place and not depth and token.text in ("=", "~") and _ends_an_operand(tokens[place - 1]):
            return place
    return None


def _statement(source: str, tokens: list[Token]) -> Statement:
    text = " ".join(_without_comments(source, tokens).splitlines())
    if (place := _sign_in(tokens)) is None:
        return Statement(source, text, (), "", with_bound_names(tokens))
    left = [*tokens[:place], Token("end", "", tokens[place].position)]
    return Statement(source, text, with_bound_names(left), tokens[place].text, with_bound_names(tokens[place + 1 :]))


def _without_comments(source: str, tokens: Sequence[Token]) -> str:
    gaps = [source[token.end : after.position] for token, after in zip(tokens, tokens[1:-1])]
    spaces = (" " if "#" in gap else gap for gap in [*gaps, ""])
    return "".join(source[token.position : token.end] + space for token, space in zip(tokens[:-1], spaces))


def check_head(statement: Statement) -> None:
    """Of a definition."""
    shape = "".join("n" if token.is_name else "0" if token.kind == "number" else token.text for token in statement.left)
    first, sign = statement.left[0], statement.left[-1]
    if shape in ("n(0)", "n(-0)"):
        name = statement.name
        raise error(statement.source, first, f"{name!r} has an initial value but no rate; add d{name}/dt = ...")
    if not re.fullmatch(r"n|n\((n(,n)*)?\)", shape):
        hint = "write ~ between the two sides of a model, and == to compare"
        raise error(statement.source, sign, f"unexpected '=', which defines a name or a function; {hint}")
    names = [statement.name, *(statement.arguments or ())]
    for token in statement.left:
        if token.text in ("pi", "True"):
            raise error(statement.source, token, f"{token.text} is a constant; put it in backticks to use it as a name")
    if twice := [name for place, name in enumerate(names[1:]) if name in names[1 : place + 1]]:
        raise error(statement.source, first, f"the function {names[0]} has two arguments called {twice[0]!r}")


def with_bound_names(tokens: Sequence[Token]) -> list[Token]:
    """Each name that an integral, a sum or a root binds, made a "bound" token there and in the body before it."""
    marked = list(tokens)
    # For each open bracket: whether a binder's body is being read, and the places of the free names in it.
    open_: list[tuple[bool, dict[str, list[int]]]] = [(False, {})]
    for place, token in enumerate(tokens):
        binds, free = open_[-1]
        if token.text in _OPENING:
            called = tokens[place - 1].text.rpartition(".")[2] if place else ""
            is_binder = token.text == "(" and isinstance(SPELLINGS.get(called), Binder)
            open_.append((is_binder, {} if is_binder else free))
        elif token.text in _CLOSING and len(open_) > 1:
            open_.pop()
        elif token.text == "," and binds:
            if tokens[place + 1].is_name:
                for own in [*free.pop(name_of(tokens[place + 1]), ()), place + 1]:
                    marked[own] = tokens[own]._replace(kind="bound")
            open_[-1] = False, open_[-2][1]
            for name, places in free.items():
                open_[-1][1].setdefault(name, []).extend(places)
        elif marked[place].is_name and tokens[place + 1].text != "(":
            free.setdefault(name_of(token), []).append(place)
    return marked
