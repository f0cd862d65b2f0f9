"""Makes the user's names and text safe in C and C++."""

import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

from ..runtime.spec import Spec

_KEYWORDS = """
    alignas alignof and and_eq asm auto bitand bitor bool break case catch char char8_t char16_t char32_t class
    co_await co_return co_yield compl concept const const_cast consteval constexpr constinit continue decltype
    default delete do double dynamic_cast else enum explicit export extern false float for friend goto if inline
    int long mutable namespace new noexcept not not_eq nullptr operator or or_eq private protected public register
    reinterpret_cast requires restrict return short signed sizeof static static_assert static_cast struct switch
    template this thread_local throw true try typedef typeid typename typeof typeof_unqual union unsigned using
    virtual void volatile wchar_t while xor xor_eq
"""
# Object-like macros of the standard headers, of compilers and of windows.h, which an embedder may include.
_MACROS = """
    I NAN INFINITY NULL EOF BUFSIZ HUGE MAXFLOAT DOMAIN SING OVERFLOW UNDERFLOW TLOSS PLOSS EDOM ERANGE EILSEQ
    EINVAL EIO EPERM ENOENT EINTR EAGAIN ENOMEM EACCES EBUSY EEXIST ETIME NDEBUG NZERO TRUE FALSE IN OUT ERROR
    DELETE CONST VOID NEAR FAR WIN32 WIN64 WINNT errno stdin stdout stderr complex imaginary noreturn
    math_errhandling linux unix i386 sun mips sparc vector pixel near far small pascal cdecl interface size_t
    SIGINT SIGABRT SIGFPE SIGILL SIGSEGV SIGTERM L_tmpnam P_tmpdir
"""
_RESERVED = frozenset(f"{_KEYWORDS} {_MACROS} count sigma".split())
_RESERVED_PREFIX = re.compile(
    r"(?i:qlm_)|(?:FP|FE|FLT|DBL|LDBL|DECIMAL|HUGE|MATH|SEEK|EXIT|LC|SIG|CLOCKS|SNAN)_[A-Z0-9]|M_(?:E|PI|[12]_|L|SQRT)"
    r"|(?:U?INT\w*|U?L?LONG|U?SHRT|[SUW]?CHAR|S?SIZE|PTRDIFF|RAND|PATH|NAME|TMP|FOPEN|FILENAME)_(?:MIN|MAX|BIT)$"
)
_LONGEST = 48


class Names(NamedTuple):
    parameters: tuple[str, ...]
    inputs: tuple[str, ...]
    tables: tuple[str, ...]


class Scope:
    """Hands out identifiers that are not yet taken."""

    def __init__(self, taken: Iterable[str] = ()) -> None:
        self._taken = set(taken)
        self._counts: dict[str, int] = {}

    def claim(self, wanted: str, numbered: bool = False) -> str:
        name = wanted
        while numbered or name in self._taken or name in _RESERVED:
            count = self._counts[wanted] = self._counts.get(wanted, 0) + 1
            name, numbered = f"{wanted.rstrip('_')}_{count}", False
        self._taken.add(name)
        return name


def c_names(spec: Spec) -> Names:
    """A distinct identifier for each parameter and kernel input: the user's own, where that is safe."""
    given = [
        *spec.parameters,
        *(name if part == "real" else f"{name}_{part}" for name, part in spec.inputs),
        *spec.tables,
    ]
    wanted = [identifier(name, spec.name) for name in given]
    scope = Scope(["workspace", "workspace_bytes"] * spec.is_coupled)
    # Names that are fine as they are choose first, and columns before parameters.
    order = sorted(range(len(given)), key=lambda i: (wanted[i] != given[i], i < len(spec.parameters)))
    chosen = {i: scope.claim(wanted[i]) for i in order}
    names = tuple(chosen[i] for i in range(len(given)))
    n, end = len(spec.parameters), len(names) - len(spec.tables)
    return Names(names[:n], names[n:end], names[end:])


def identifier(name: str, model_name: str) -> str:
    spelled = "".join(map(_spell, unicodedata.normalize("NFKD", name)))
    plain = re.sub(r"[^A-Za-z0-9]+", "_", spelled)[:_LONGEST].lstrip("_")
    if plain != name:
        plain = plain.rstrip("_")
    if not plain[:1].isalpha() or _RESERVED_PREFIX.match(plain) or plain.startswith(f"{model_name.upper()}_"):
        plain = f"v_{plain}" if model_name.upper() != "V" or plain.isupper() else f"w_{plain}"
    return f"{plain}_" if plain in _RESERVED else plain


def _spell(character: str) -> str:
    """Greek letters by name, and accents dropped."""
    words = unicodedata.name(character, "").replace("LAMDA", "LAMBDA").split()
    if words[:1] == ["GREEK"] and "LETTER" in words:
        return words[-1].capitalize() if "CAPITAL" in words else words[-1].lower()
    return "" if unicodedata.combining(character) else character


def comment(text: str) -> str:
    """The text on one line, in a form that cannot end a C comment, open one, or join the next line."""
    text = "".join(c if c.isprintable() else " " if c.isspace() else "?" for c in text)
    text = re.sub(r"(?<=\*)(?=/)|(?<=/)(?=\*)|(?<=\?)(?=\?)", " ", text)
    return f"{text}." if text.rstrip().endswith("\\") else text
