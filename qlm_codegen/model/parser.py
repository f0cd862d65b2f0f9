"""Parses formula text by precedence climbing. Nothing in the text is ever evaluated as Python."""

from collections.abc import Generator, Mapping, Sequence
from typing import Any, NamedTuple

from ..constructs import CONSTRUCTS, SPELLINGS
from ..constructs.arithmetic import SIGN
from ..constructs.binding import Binder
from ..constructs.choices import COMPARISON, NOT
from ..constructs.construct import require_arity
from ..constructs.shorthands import SHORTHANDS
from ..runtime.errors import ModelError
from . import limits
from .shape_texts import SHAPES, exponentials
from .statements import with_bound_names
from .terms import Terms
from .tokens import Token, error, name_of, stray, tokenize

_INFIX = {sign.text: (entry.name, sign.level) for entry in CONSTRUCTS.values() for sign in entry.infix}
_WRITTEN_OUT = SHORTHANDS | SHAPES
_MODULES = ("np", "numpy", "sp", "sympy", "math", "special", "scipy.special")

# A rule yields the precedence of a subexpression that it wants read, and is sent the result.
_Rule = Generator[int, int, Any]


class Function(NamedTuple):
    """One of the user's own."""

    arguments: list[int]
    body: int
    calls: dict[tuple[int, ...], int]


class Names(NamedTuple):
    """What the user has defined."""

    values: dict[str, int]
    functions: dict[str, Function]
    # The names that a binder has taken from within a definition.
    captured: set[str]


def read(source: str, tokens: Sequence[Token], terms: Terms, names: Names, arguments: Mapping[str, int] = {}) -> int:
    """The term for the whole of an expression."""
    return _Parser(source, tokens, terms, names, arguments).read()


def parse_expression(text: str, terms: Terms, arguments: Mapping[str, int] = {}) -> int:
    limits.check(len(text), limits.CHARACTERS, "characters")
    return read(text, with_bound_names(list(tokenize(text))), terms, Names({}, {}, set()), arguments)


def call(terms: Terms, spelling: str, args: Sequence[int]) -> int:
    """The term for a function in any of its spellings."""
    require_function(spelling)
    if spelling in SPELLINGS:
        return SPELLINGS[spelling].parse(terms, spelling, args)
    names, formula = _WRITTEN_OUT[spelling]
    if spelling == "gaussian_2d" and len(args) == 7:
        args = [*args, terms.number(0)]
    require_arity(spelling, len(names.split()), args)
    if spelling == "exponentials":
        formula = exponentials(terms.constants.get(args[1]))
    return parse_expression(formula, terms, dict(zip(names.split(), args)))


def close(terms: Terms, names: Names, op: str, name: str, body: int, ends: Sequence[int]) -> int:
    """Binds the name in the body: where it is written there, and where a definition has brought it in."""
    own, brought = terms.add("argument", value=name), terms.symbol(name)
    if terms.substitute(body, {brought: own}) != body:
        names.captured.add(name)
    return terms.bind(op, body, (own, brought), *ends)


def require_function(name: str) -> None:
    if name not in SPELLINGS and name not in _WRITTEN_OUT:
        from difflib import get_close_matches

        own = [entry.name for entry in SPELLINGS.values() if not entry.infix]
        known = {key.lower(): key for key in (*SPELLINGS, *_WRITTEN_OUT, *own, "Piecewise")}
        alike = get_close_matches(name[:50].lower(), known, 1, 0.75)
        hint = f"; did you mean {known[alike[0]]}?" if alike else ""
        hint = hint or (f"; to multiply, write {name}*(...)" if len(name) <= 2 else "")
        raise ModelError(f"the function {name[:50]} is not supported{hint}")


def piecewise(terms: Terms, pieces: Sequence[tuple[int, int]]) -> int:
    result = terms.add("undefined")
    for value, condition in reversed(pieces):
        result = value if terms.items[condition].op == "true" else terms.add("where", condition, value, result)
    return result


class _Parser:
    def __init__(
        self, text: str, tokens: Sequence[Token], terms: Terms, names: Names, arguments: Mapping[str, int]
    ) -> None:
        self.text, self.terms, self.names, self.arguments = text, terms, names, arguments
        self.tokens = iter(tokens)
        self.token = next(self.tokens)

    def read(self) -> int:
        """Run the rules on a stack of our own, so that nesting does not use Python's."""
        stack = [self._expression(0)]
        result: Any = None
        while stack:
            try:
                stack.append(self._expression(stack[-1].send(result)))
                result = None
                limits.check(len(stack), limits.DEPTH, "levels of nesting")
            except StopIteration as done:
                stack.pop()
                result = done.value
        if self.token.kind != "end":
            raise self._unexpected("an operator")
        return result

    def advance(self) -> Token:
        token = self.token
        if token.kind != "end":
            self.token = next(self.tokens)
        return token

    def _accept(self, text: str) -> bool:
        return self.token.text == text and bool(self.advance())

    def _expect(self, text: str) -> None:
        if not self._accept(text):
            raise self._unexpected(repr(text))

    def _unexpected(self, wanted: str) -> ModelError:
        token = self.token
        if token.kind == "comment" or token.text in ("=", "[", ";"):
            return stray(self.text, token)
        found = "the end of the formula" if token.kind == "end" else repr(token.text[:50])
        if token.kind in ("name", "number", "quoted", "bound") or token.text == "(":
            found += "; write * to multiply, and put a name with spaces in backticks"
        return error(self.text, token, f"expected {wanted} but found {found}")

    def _expression(self, floor: int) -> _Rule:
        add = self.terms.add
        left = yield from self._operand()
        compared = None
        while self.token.text in _INFIX:
            op, precedence = _INFIX[self.token.text]
            if precedence <= floor:
                break
            self.advance()
            right = yield SIGN if op == "pow" else precedence
            if precedence == COMPARISON and compared is not None:
                left = add("and", left, add(op, compared, right))
            else:
                left = add(op, left, right)
            compared = right if precedence == COMPARISON else None
        return left

    def _operand(self) -> _Rule:
        terms = self.terms
        if self.token.kind in ("operator", "end", "comment") and self.token.text not in ("(", "[", "-", "+", "~"):
            raise self._unexpected("a number, a name or '('")
        token = self.advance()
        kind, text = token.kind, token.text
        if kind == "number":
            return self._number(token)
        if token.is_name and name_of(token) in self.names.functions and self._accept("("):
            return self._own_call(token, (yield from self._arguments(")")))
        if kind in ("quoted", "bound"):
            return self._named(token)
        if text == "[":
            if not (entries := (yield from self._arguments("]"))):
                raise error(self.text, token, "the list is empty")
            return terms.add("list", *entries)
        if kind == "text":
            return terms.add("text", value=text[1:-1])
        if text == "(":
            inner = yield 0
            self._expect(")")
            return inner
        if text == "+":
            return (yield SIGN)
        if text == "-":
            return terms.add("neg", (yield SIGN))
        if text == "~" or (text == "not" and (self.token.text == "(" or self.token.kind not in ("operator", "end"))):
            return terms.add("not", (yield NOT))
        module, _, name = text.rpartition(".")
        if self._accept("("):
            return (yield from self._call(token, module, name))
        if name == "pi" and (not module or module in _MODULES):
            return terms.add("pi")
        if module:
            raise error(self.text, token, f"put a name with a dot in backticks: `{text[:50]}`")
        if name == "True":
            return terms.add("true")
        return self._named(token)

    def _named(self, token: Token) -> int:
        name = name_of(token)
        if token.kind == "bound":
            return self.terms.add("argument", value=name)
        place = self.arguments.get(name, self.names.values.get(name))
        return self.terms.symbol(name) if place is None else place

    def _arguments(self, closing: str, pieces: bool = False) -> _Rule:
        args: list[Any] = []
        while not self._accept(closing):
            args.append((yield from self._piece()) if pieces else (yield 0))
            if self.token.text != closing and not self._accept(","):
                raise self._unexpected(f"',' or {closing!r}")
        return args

    def _own_call(self, token: Token, args: list[int]) -> int:
        function = self.names.functions[name_of(token)]
        require_arity(name_of(token), len(function.arguments), args)
        if (key := tuple(args)) not in function.calls:
            function.calls[key] = self.terms.substitute(function.body, dict(zip(function.arguments, args)))
        return function.calls[key]

    def _number(self, token: Token) -> int:
        digits = token.text.rstrip("jJ")
        value = float(digits)
        if value == 0 and digits.lower().partition("e")[0].strip("0."):
            raise error(self.text, token, "the number is too small for float64, whose limit is 5e-324")
        if digits == token.text:
            return self.terms.number(value)
        return self.terms.add("*", self.terms.number(value), self.terms.add("1j"))

    def _call(self, token: Token, module: str, name: str) -> _Rule:
        terms = self.terms
        if name != "Piecewise" or module not in ("", *_MODULES):
            try:
                require_function(name if module in _MODULES else token.text)
            except ModelError as problem:
                raise error(self.text, token, str(problem)) from None
        args = yield from self._arguments(")", pieces=name == "Piecewise")
        if isinstance(binder := SPELLINGS.get(name), Binder):
            binder.require_arity(len(args))
            op, _, bound = terms.items[args[1]]
            if op != "argument" or not isinstance(bound, str):
                raise error(self.text, token, f"the second argument of {name} must be the name that it binds")
            return close(terms, self.names, name, bound, args[0], args[2:])
        if name == "Piecewise":
            if not args:
                raise error(self.text, token, "Piecewise takes pairs (value, condition)")
            return piecewise(terms, args)
        if name == "sinc" and module in ("np", "numpy", "special", "scipy.special"):
            args = [terms.add("*", terms.add("pi"), arg) for arg in args]
        return call(terms, name, args)

    def _piece(self) -> _Rule:
        if not self._accept("("):
            raise error(self.text, self.token, "Piecewise takes pairs (value, condition)")
        value = yield 0
        self._expect(",")
        condition = yield 0
        self._expect(")")
        return value, condition
