"""Rules for the names, labels and values that a transport file has to hold."""

import re
import unicodedata
from collections.abc import Iterator

from pmxspec.document.constraints import LABEL_BYTES, NAME_CHARACTERS, TEXT_BYTES
from pmxspec.validation.findings import Finding, error, warning

_NOT_IN_NAME = re.compile(r"[^A-Za-z0-9_]")
_OPENERS = {")": "(", "]": "[", "}": "{"}
_PAIRED = re.compile(r"""[()\[\]{}"']""")


def check_name(path: str, name: str) -> Iterator[Finding]:
    if not name:
        return
    if len(name) > NAME_CHARACTERS:
        yield error(
            "name-length",
            path,
            f"{name} has {len(name)} characters; the limit is {NAME_CHARACTERS}.",
        )
    if bad := _NOT_IN_NAME.search(name):
        place = _point_at(name, bad.start())
        yield error("name-characters", path, f"{place} is not a letter A–Z or a digit.")
    elif not name[0].isalpha():
        yield error("name-start", path, f"{name} must start with a letter.")
    elif "_" in name:
        yield warning("name-underscore", path, f"{name} has an underscore; submissions avoid it.")


def check_label(path: str, label: str) -> Iterator[Finding]:
    """`label` is the label as exported, with its unit."""
    size = len(label.encode())
    if size > LABEL_BYTES:
        yield error("label-length", path, f"“{label}” is {size} bytes; the limit is {LABEL_BYTES}.")
    if not (label.isascii() and label.isprintable()):
        index = next(i for i, character in enumerate(label) if not " " <= character <= "~")
        place = _point_at(label, index)
        yield warning("label-ascii", path, f"{place} is not plain ASCII; submissions avoid it.")
    if (unpaired := _first_unpaired(label)) is not None:
        yield warning("label-unpaired", path, f"{_point_at(label, unpaired)} has no partner.")


def check_text_value(path: str, value: str, length: int | None) -> Iterator[Finding]:
    size, limit = len(value.encode()), min(length or TEXT_BYTES, TEXT_BYTES)
    if size > limit:
        yield error("value-length", path, f"“{value}” is {size} bytes; only {limit} fit.")


def _first_unpaired(label: str) -> int | None:
    opened: list[int] = []
    quotes: dict[str, int] = {}
    for match in _PAIRED.finditer(label):
        character, index = match.group(), match.start()
        if character in "\"'":
            if quotes.pop(character, None) is None:
                quotes[character] = index
        elif character not in _OPENERS:
            opened.append(index)
        elif not opened or label[opened.pop()] != _OPENERS[character]:
            return index
    return min([*opened, *quotes.values()], default=None)


def _point_at(text: str, index: int) -> str:
    character = text[index]
    if character.isprintable() and not character.isspace():
        shown = f"“{character}”"
    else:
        shown = unicodedata.name(character, f"U+{ord(character):04X}").lower()
    return f"Character {index + 1} of “{text}”, {shown},"
