"""Decodes the bytes of a text file, for all the readers here but those of JSON and SQL dumps."""

import codecs
import json
import re
import unicodedata

from pmxspec.readers.errors import ReadError
from pmxspec.readers.reading import Notes, Source

_LINE_END = re.compile(r"\r\r\n|\r\n?")
_BINARY = re.compile(r"[\x00-\x08]")
_SMALL_DIGITS = "⁰¹²³⁴-⁹⁺⁻₀-₉①-⑳"
_RAISED = re.compile(rf"(?<![A-Za-z{_SMALL_DIGITS}])(?=[{_SMALL_DIGITS}])")


def normalised(text: str) -> str:
    """In Unicode's plainest forms, but with `10³` as `10^3` and not as `103`."""
    return text if text.isascii() else unicodedata.normalize("NFKC", _RAISED.sub("^", text))


def decode(source: Source, notes: Notes) -> str:
    """With one kind of line end. A file that marks no encoding and is not UTF-8 gets a note."""
    content = source.content
    encoding: str = json.detect_encoding(content)
    unmarked = encoding == "utf-8"
    if unmarked and source.encoding:
        encoding = known_encoding(source.encoding)
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        if not unmarked or source.encoding or is_mostly_utf8(content):
            raise _undecodable(error, encoding) from None
        text = _as_windows(content, error.start, notes)
    text = _LINE_END.sub("\n", text).lstrip("\ufeff").removesuffix("\x1a")
    if bad := _BINARY.search(text):
        line = text.count("\n", 0, bad.start()) + 1
        raise ReadError(f"This is not a text file: line {line} holds the byte {ord(bad[0]):#04x}.")
    return text


def known_encoding(name: str) -> str:
    try:
        "".encode(name)
    except (LookupError, ValueError):
        raise ReadError(f"“{name}” is not an encoding. Try cp1252 or shift_jis.") from None
    return codecs.lookup(name).name


def is_mostly_utf8(content: bytes) -> bool:
    """A legacy code page hardly ever makes a valid sequence, so this is damaged or cut UTF-8."""
    text = content.decode(errors="replace")
    broken = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - broken > broken


def _as_windows(content: bytes, first: int, notes: Notes) -> str:
    try:
        text = content.decode("cp1252")
    except UnicodeDecodeError as error:
        raise _undecodable(error, "UTF-8 or Windows-1252") from None
    sample = "".join(text[max(first - 15, 0) : first].splitlines()[-1:])
    sample += text[first : first + 15].splitlines()[0]
    line = len(text[: first + 1].splitlines())
    notes.add(
        f"Line {line}",
        f"The file is not UTF-8, and was read as Windows-1252. If “{sample}” is not what it says, "
        "name its encoding or save it as UTF-8.",
    )
    return text


def _undecodable(error: UnicodeDecodeError, encoding: str) -> ReadError:
    line = error.object[: error.start].decode(error.encoding, "replace").count("\n") + 1
    return ReadError(
        f"Line {line} is not {encoding.removesuffix('-sig').upper()} text (byte "
        f"0x{error.object[error.start]:02X}). Name the file’s encoding, or save it as UTF-8."
    )
