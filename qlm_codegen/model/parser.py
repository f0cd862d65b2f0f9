"""Parses formula text by precedence climbing. Nothing in the text is ever evaluated as Python."""

from collections.abc import Generator, Mapping, Sequence
from typing import Any

from ..constructs import CONSTRUCTS, SPELLINGS
from ..constructs.arithmetic import SIGN
from ..constructs.choices import COMPARISON, NOT
from ..constructs.construct import require_arity
from ..constructs.shorthands import SHORTHANDS
from ..runtime.errors import ModelError
from . import limits
from .terms import Terms
from .tokens import Token, error, tokenize

_INFIX = {sign.text: (entry.name, sign.level) for entry in CONSTRUCTS.values() for sign in entry.infix}
_MODULES = ("np", "numpy", "sp", "sympy", "math", "special", "scipy.special")

# A rule yields the precedence of a subexpression that it wants read, and is sent the result.
_Rule = Generator[int, int, Any]


def parse(text: str, terms: Terms) -> tuple[int | None, int, str | None]:
    """The left side, the right side and the left side's text. Without a ~ there is only a right side."""
    parser = _Parser(text, terms)
    left, right, observed = None, parser.read(), None
    if parser.token.text == "~":
        observed = text[: parser.advance().position].strip()
        left, right = right, parser.read()
    parser.finish()
    return left, right, observed


def parse_expression(text: str, terms: Terms) -> int:
    parser = _Parser(text, terms)
    root = parser.read()
    parser.finish()
    return root


def names_in(text: str) -> tuple[str, ...]:
    """The free names of a formula, expression or condition, in order of appearance."""
    terms = Terms()
    parse(text, terms)
    return tuple(term.value for term in terms.items if term.op == "symbol")


def call(terms: Terms, spelling: str, args: Sequence[int]) -> int:
    """The term for a function in any of its spellings."""
    require_function(spelling)
    if spelling not in SHORTHANDS:
        return SPELLINGS[spelling].parse(terms, spelling, args)
    names, formula = SHORTHANDS[spelling]
    require_arity(spelling, len(names.split()), args)
    return _Parser(formula, terms, dict(zip(names.split(), args))).read()


def require_function(name: str) -> None:
    if name not in SPELLINGS and name not in SHORTHANDS:
        from difflib import get_close_matches

        own = [entry.name for entry in SPELLINGS.values() if not entry.infix]
        known = {key.lower(): key for key in (*SPELLINGS, *SHORTHANDS, *own, "Piecewise")}
        close = get_close_matches(name[:50].lower(), known, 1, 0.75)
        hint = f"; did you mean {known[close[0]]}?" if close else ""
        hint = hint or (f"; to multiply, write {name}*(...)" if len(name) <= 2 else "")
        raise ModelError(f"the function {name[:50]} is not supported{hint}")


def piecewise(terms: Terms, pieces: Sequence[tuple[int, int]]) -> int:
    result = terms.add("undefined")
    for value, condition in reversed(pieces):
        result = value if terms.items[condition].op == "true" else terms.add("where", condition, value, result)
    return result


class _Parser:
    def __init__(self, text: str, terms: Terms, arguments: Mapping[str, int] | None = None) -> None:
        limits.check(len(text), limits.CHARACTERS, "characters")
        self.text, self.terms, self.arguments = text, terms, arguments or {}
        self.tokens = tokenize(text)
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
        return result

    def advance(self) -> Token:
        token = self.token
        if token.kind != "end":
            self.token = next(self.tokens)
        return token

    def finish(self) -> None:
        if self.token.kind != "end":
            raise self._unexpected("an operator")

    def _accept(self, text: str) -> bool:
        return self.token.text == text and bool(self.advance())

    def _expect(self, text: str) -> None:
        if not self._accept(text):
            raise self._unexpected(repr(text))

    def _unexpected(self, wanted: str) -> ModelError:
        token = self.token
        found = "the end of the formula" if token.kind == "end" else repr(token.text[:50])
        if token.kind in ("name", "number", "quoted") or token.text == "(":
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
        if self.token.kind in ("operator", "end") and self.token.text not in ("(", "-", "+", "~"):
            raise self._unexpected("a number, a name or '('")
        token = self.advance()
        kind, text = token.kind, token.text
        if kind == "number":
            return self._number(token)
        if kind == "quoted":
            return terms.symbol(text[1:-1].replace("``", "`"))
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
        return self.arguments[name] if name in self.arguments else terms.symbol(name)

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
        args: list[Any] = []
        while not self._accept(")"):
            args.append((yield from self._piece()) if name == "Piecewise" else (yield 0))
            if self.token.text != ")" and not self._accept(","):
                raise self._unexpected("',' or ')'")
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
