"""Parses XML that anybody may have written: no entities, no network, bounded depth."""

import json
import re
from dataclasses import replace

from lxml import etree

from pmxspec import limits
from pmxspec.readers import text
from pmxspec.readers.errors import ReadError
from pmxspec.readers.reading import Notes, Source

Element = etree._Element

_DECLARATION = re.compile(r"<\?xml\s[^<>]*>")
_DECLARED = re.compile(rb"""\s*<\?xml\s[^>]*encoding\s*=\s*["']([\w.:-]+)""")
_TOO_DEEP = etree.XPath(f"({'/*' * (limits.XML_DEPTH + 1)})[1]")


def looks_like_xml(content: bytes) -> bool:
    start = content[:4_000].decode(json.detect_encoding(content), "replace")
    return start.lstrip("\ufeff \t\r\n").startswith("<")


def parse(source: Source, notes: Notes) -> Element:
    """The root, without comments and processing instructions."""
    content = text.decode(replace(source, encoding=source.encoding or _encoding(source)), notes)
    for markup in ("<!ENTITY", "<!DOCTYPE"):
        if (found := content.find(markup, 0, _root_start(content))) >= 0:
            line = content.count("\n", 0, found) + 1
            raise ReadError(
                f"Line {line} has {markup}, which this format has no use for. Entities and "
                "document types are refused: remove the declaration."
            )
    if content.count("<") > 2 * limits.XML_ELEMENTS:
        raise ReadError(f"The file has more than the limit of {limits.XML_ELEMENTS:,} elements.")
    # Blank lines stay, so that line numbers are the file's own.
    content = _DECLARATION.sub(lambda match: "\n" * match[0].count("\n"), content, count=1)
    parser = etree.XMLParser(
        resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True
    )
    try:
        root = etree.fromstring(content.encode(), parser)
    except etree.XMLSyntaxError as error:
        raise ReadError(_describe(error, content)) from None
    for deep in _TOO_DEEP(root):
        raise ReadError(f"Line {deep.sourceline} is nested more than {limits.XML_DEPTH} deep.")
    return root


def _root_start(content: str) -> int:
    """Where the first element starts. A comment before it may hold anything."""
    found = re.finditer(r"<!--.*?(?:-->|\Z)|<\?.*?(?:\?>|\Z)|(<\w)", content, re.DOTALL)
    return next((match.start() for match in found if match[1]), len(content))


def _encoding(source: Source) -> str:
    """The declared one, unless an editor has saved the file as UTF-8 since."""
    declared = _DECLARED.match(source.content)
    name = declared[1].decode().lower() if declared else "utf-8"
    if name.startswith(("utf", "us-ascii")):
        return ""
    try:
        source.content.decode()
    except UnicodeDecodeError:
        # What says Latin-1 is mostly written by Windows, whose quotes it lacks.
        windows = not re.search(rb"[\x81\x8d\x8f\x90\x9d]", source.content)
        return "cp1252" if text.known_encoding(name) == "iso8859-1" and windows else name
    return ""


def _describe(error: etree.XMLSyntaxError, content: str) -> str:
    line, column = error.position
    if "depth" in error.msg:
        return f"Line {line} is nested more than {limits.XML_DEPTH} deep."
    problem = re.sub(r",? line \d+, column \d+$", "", error.msg).strip()
    if line > content.rstrip().count("\n") and not problem.startswith("Extra content"):
        root = re.search(r"<([\w:.-]+)", content)
        if root and not content.rstrip().endswith(f"</{root[1]}>"):
            return f"The file ends too early, in line {line}. It may have been cut off."
    return f"Line {line}, column {column} is not well-formed XML: {problem}."
