"""From the bytes of a text file to its text."""

import codecs
import re
from contextlib import suppress
from typing import NamedTuple

from files.cells import option
from models.errors import Invalid
from models.validation import printable

# UTF-32's little-endian mark starts with UTF-16's.
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
]
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "cp950"]
# Python has these too, but they are no character sets.
_TRANSFORMS = {"idna", "punycode", "unicode-escape", "raw-unicode-escape", "undefined", "utf-7"}


class Decoded(NamedTuple):
    text: str
    encoding: str
    guessed: bool


def decoded(content: bytes, encoding: str | None) -> Decoded:
    known = next((name for mark, name in _MARKS if content.startswith(mark)), None) or encoding or _wide(content)
    if known:
        found = Decoded(_decode(content, known), known, False)
    else:
        try:
            found = Decoded(content.decode(), "utf-8", False)
        except UnicodeDecodeError:
            found = _in_code_page(content)
    # DOS ends a file with Ctrl-Z.
    text = found.text.lstrip("\ufeff").rstrip("\x1a\0")
    if (zero := text.find("\0")) >= 0:
        line = text.count("\n", 0, zero) + 1
        raise Invalid(
            f"Row {line}: There is a zero byte, so the file is damaged, or is neither text nor an Excel workbook. "
            "Save it as CSV or as .xlsx."
        )
    return found._replace(text=text)


def _wide(content: bytes) -> str | None:
    """With no byte-order mark, UTF-16 shows in the zero that goes with each digit."""
    even, odd = (content[start:4096:2] for start in (0, 1))
    for name, zeros, others in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if zeros.count(0) > len(zeros) / 2 > 5 * others.count(0):
            return name
    return None


def _decode(content: bytes, encoding: str) -> str:
    try:
        if codecs.lookup(encoding).name in _TRANSFORMS:
            raise LookupError
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content[: error.start].decode(encoding, "replace").count("\n") + 1
        advice = f"Save the file again as UTF-8, or name its encoding, as in {option('encoding', 'cp1252')}."
        raise Invalid(f"Row {line}: The text is not valid {printable(encoding)}. {advice}") from None
    except (LookupError, ValueError):
        raise Invalid(f"encoding: {printable(encoding)} is not known. Use a name such as utf-8 or cp1252.") from None


def _in_code_page(content: bytes) -> Decoded:
    lenient = content.decode(errors="replace")
    # A code page seldom makes valid UTF-8 by chance, so this is UTF-8 with a stray byte. A cell that has it is refused.
    if len(lenient) - len(lenient.encode("ascii", "ignore")) >= 3 * lenient.count("\ufffd"):
        return Decoded(lenient, "utf-8", True)
    # Western text has its accented letters one or two at a time, too few for statistics to tell code pages apart.
    if words := re.findall(rb"(?:[\x80-\xff][\x40-\xff]){3,}[\x80-\xff]?|[\x80-\xff]{4,}", content[:100_000]):
        from charset_normalizer import from_bytes

        if best := from_bytes(b" ".join(words), cp_isolation=_OTHER_SCRIPTS).best():
            with suppress(UnicodeDecodeError):
                return Decoded(content.decode(best.encoding), best.encoding, True)
    return Decoded(content.decode("cp1252", "replace"), "cp1252", True)
