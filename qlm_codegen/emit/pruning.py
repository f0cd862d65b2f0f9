"""Takes out of C what one build never compiles or never calls, so that there is less to review.

It reads the templates' own style, not all of C: a definition begins in the first column, and each private name starts
with qlm_ or QLM_.
"""

import ast
import operator
import re
from collections.abc import Iterator, Mapping

# The value of each macro that is known, or None where it is known to be undefined.
Known = Mapping[str, int | None]

_CONDITIONAL = re.compile(r"#(if|ifdef|ifndef|elif|else|endif)\b(.*?)(?:/\*.*)?$")
_COMPARISONS = {ast.Gt: operator.gt, ast.GtE: operator.ge, ast.Lt: operator.lt, ast.Eq: operator.eq}
_COMMENT = re.compile(r"/\*.*?\*/", re.DOTALL)
PRIVATE = re.compile(r"\b(?:qlm|QLM)_\w+")
# Each finds the name in one kind of definition: a macro, a type, one of libm's functions, and a function or table.
_DEFINES = [
    re.compile(r"#define (\w+)"),
    re.compile(r"typedef\b(?:.*[} ](qlm_\w+);$|.*?\(\*(qlm_\w+)\))", re.DOTALL),
    re.compile(r"QLM_FROM_LIBM(?:_2)?\((\w+),"),
    re.compile(r"(?:static|QLM_[A-Z]+) [\w *]*?\b(qlm_\w+)(?:[(\[]| =)"),
]


def resolved(text: str, known: Known) -> str:
    """Without the conditionals that the known macros decide, and the branches that they rule out."""
    kept: list[str] = []
    # For each open conditional: whether a directive of it was kept, a branch is certain, and this branch can be taken.
    open_: list[tuple[bool, bool, bool]] = []
    for line in text.splitlines():
        if not (match := _CONDITIONAL.match(line)):
            kept += [line] * all(live for *_, live in open_)
            continue
        word, rest = match[1], match[2].strip()
        shown, taken, _ = (False, False, True) if word.startswith("if") else open_.pop()
        visible = all(live for *_, live in open_)
        if word == "endif":
            kept += [line] * (shown and visible)
            continue
        condition = {"ifdef": f"defined({rest})", "ifndef": f"!defined({rest})", "else": "1"}.get(word, rest)
        value = 0 if taken else _value(_parsed(condition), known)
        if visible and value is None:
            kept.append(line if shown else re.sub("^#elif", "#if", line))
        elif visible and value and shown:
            kept.append("#else")
        open_.append((shown or value is None, taken or bool(value), value != 0))
    return "\n".join(kept) + "\n"


def _parsed(condition: str) -> ast.expr:
    python = re.sub(r"!(?!=)", " not ", condition).replace("&&", " and ").replace("||", " or ")
    return ast.parse(python.strip(), mode="eval").body


def _value(node: ast.expr, known: Known) -> int | None:
    """None if it depends on the compiler or the target."""
    match node:
        case ast.Constant(int(value)):
            return value
        case ast.Name(name) if name in known:
            return known[name] or 0
        case ast.Call(ast.Name("defined"), [ast.Name(name)]) if name in known:
            return known[name] is not None
        case ast.UnaryOp(ast.Not(), operand):
            return None if (inner := _value(operand, known)) is None else not inner
        case ast.Compare(left, [comparison], [right]) if type(comparison) in _COMPARISONS:
            a, b = _value(left, known), _value(right, known)
            return None if a is None or b is None else _COMPARISONS[type(comparison)](a, b)
        case ast.BoolOp(kind, operands):
            decisive = isinstance(kind, ast.Or)
            values = [_value(operand, known) for operand in operands]
            if any(each is not None and bool(each) == decisive for each in values):
                return decisive
            return None if None in values else not decisive
    return None


def without_unused(text: str) -> str:
    """Without the private definitions that no public one needs, and the comments above them."""
    items = [(item, _COMMENT.sub("", item).strip()) for item in _items(text)]
    uses: dict[str | None, set[str]] = {}
    for _, code in items:
        uses.setdefault(_defined(code), set()).update(PRIVATE.findall(code))
    needed: set[str | None] = set()
    wanted: list[str | None] = [None]
    while wanted:
        if (name := wanted.pop()) not in needed:
            needed.add(name)
            wanted += uses.get(name, ())
    text = "".join(item for item, code in items if _defined(code) in needed)
    emptied = re.compile(r"^(?:/\*(?:(?!\*/).)*\*/\n)?#if[^\n]*\n+(?:#el[^\n]*\n+)*#endif\n", re.MULTILINE | re.DOTALL)
    while emptied.search(text):
        text = emptied.sub("", text)
    return re.sub(r"\n{3,}", "\n\n", text) if text == "".join(item for item, _ in items) else without_unused(text)


def _items(text: str) -> Iterator[str]:
    """Each definition or directive with the comment above it; or a blank line, with any comment that stands alone."""
    item = ""
    for line in text.splitlines(keepends=True):
        item += line
        code = _COMMENT.sub("", item).strip()
        if "/*" in code or code.count("{") > code.count("}") or code.endswith("\\"):
            continue
        if code.startswith(("#", "QLM_FROM_LIBM")) or code.endswith((";", "}")) or not (code or line.strip()):
            yield item
            item = ""


def _defined(code: str) -> str | None:
    """The private name that this defines, if any."""
    for pattern in _DEFINES:
        if match := pattern.match(code):
            name = match[match.lastindex or 0]
            return name if PRIVATE.match(name) else None
    return None
