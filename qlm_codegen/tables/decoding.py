"""Bytes in any usual encoding to UTF-8."""

import codecs
import re

from ..runtime.errors import DataError
from .options import Options

# UTF-32 first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
)
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257"),
    *("gbk", "cp932", "cp949", "big5", "cp437", "cp850", "cp866", "koi8-r", "mac-roman"),
)
_SAMPLE = 4096


def to_utf8(data: bytes, options: Options) -> tuple[bytes, list[str]]:
    """The text as UTF-8 without a byte-order mark, and a note if the encoding had to be guessed."""
    encoding = options.encoding or _wide_encoding(data)
    notes = []
    if encoding:
        try:
            data = data.decode(encoding).encode()
        except LookupError:
            raise DataError(f"{options.spell('encoding', encoding)} names no text encoding") from None
        except ValueError as error:
            raise DataError(f"not {encoding} text ({error}); set {options.spell('encoding')}") from None
    elif _is_binary(data[:_SAMPLE]):
        raise DataError("this is not a text table, nor an .xlsx, .npy or .npz file; export it as CSV")
    elif not data.isascii():
        try:
            data.decode()
        except UnicodeDecodeError as error:
            line = data.count(b"\n", 0, error.start) + 1
            text, page = _legacy(data, options.expected)
            notes = [f"line {line} is not UTF-8 and was read as {page}; {options.spell('encoding')} overrides"]
            data = text.encode()
    return data.removeprefix(codecs.BOM_UTF8), notes


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, digits in UTF-16 still show as a zero in every other byte.
    sample = data[:_SAMPLE]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 4 and min(even, odd) < max(even, odd) / 8:
        return "UTF-16-BE" if even > odd else "UTF-16-LE"
    return None


def _is_binary(sample: bytes) -> bool:
    return len(re.findall(rb"[\x01-\x08\x0e-\x19]", sample)) > 2 + len(sample) / 50


def _legacy(data: bytes, expected: str) -> tuple[str, str]:
    """A table has too few words for statistics, so take the code page in which the expected ones occur."""
    words = [word for word in re.findall(r"[\w°]+", expected.casefold()) if not word.isascii()]
    if words:
        scores = {}
        for page in _CODE_PAGES:
            text = data.decode(page, "replace").casefold()
            scores[page] = sum(word in text for word in words)
        best = max(scores, key=scores.__getitem__)
        if best != "cp1252":
            return data.decode(best, "replace"), best
    # Line by line, because a UTF-8 file may have been edited in a program that did not know it.
    return "".join(map(_western, data.splitlines(keepends=True))), "cp1252"


def _western(line: bytes) -> str:
    try:
        return line.decode()
    except UnicodeDecodeError:
        # cp1252 leaves five bytes undefined; escaping them keeps different labels different.
        return line.decode("cp1252", "backslashreplace")
