"""Text from a file, however an editor saved it."""

import codecs
import re
from pathlib import Path

from et_scenario.files import PathLike
from et_scenario.mistake import Mistake

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_CONTROL = re.compile("[\x00-\x08\x0b\x0e-\x1f]")
_BLANK = re.compile("[\x0c\x7f-\xa0\u2000-\u200a\u2028\u2029\u202f\u3000\ufffe\uffff]")
_INVISIBLE = re.compile("[\u200b-\u200f\u2060\ufeff]")


def read_text(path: PathLike, megabytes: int, wanted: str = "a YAML file") -> str:
    """Return the text with plain spaces and line ends, and without invisible characters."""
    text = _decoded(_read(path, megabytes)).rstrip("\x00\x1a")  # Old tools end a file with these.
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if control := _CONTROL.search(text):
        raise Mistake(
            (),
            f"is not plain text (it holds the control character {control.group()!r}); "
            f"give {wanted}",
            line=text.count("\n", 0, control.start()) + 1,
        )
    if text.isascii() and "\x0c" not in text and "\x7f" not in text:
        return text
    return _BLANK.sub(" ", _INVISIBLE.sub("", text))


def _read(path: PathLike, megabytes: int) -> bytes:
    limit = megabytes * 10**6
    try:
        with Path(path).open("rb") as file:
            content = file.read(limit + 1)
    except IsADirectoryError:
        raise Mistake((), "is a folder; give the YAML file in it") from None
    except FileNotFoundError:
        raise Mistake((), "there is no such file; check the path") from None
    except (OSError, ValueError) as error:
        raise Mistake((), f"cannot be read: {getattr(error, 'strerror', error)}") from None
    if len(content) > limit:
        raise Mistake((), f"is larger than the limit of {megabytes} MB; is it the right file?")
    return content


def _decoded(content: bytes) -> str:
    try:
        return content.decode(_encoding(content))
    except UnicodeDecodeError:
        # Keys and values are ASCII, so a wrong guess at the code page can only spoil comments.
        return content.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")


def _encoding(content: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    # YAML begins with an ASCII character, so without a mark the zero bytes tell the encoding.
    zeros = "".join("x" if byte else "0" for byte in content[:4])
    wide = {"x000": "utf-32-le", "000x": "utf-32-be", "x0x0": "utf-16-le", "0x0x": "utf-16-be"}
    return wide.get(zeros, "utf-8")
