"""Reads pmxspec's JSON export, however an editor has saved it since."""

import json
import re
from contextlib import suppress

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from pmxspec import limits
from pmxspec.document import Document, Package
from pmxspec.document.base import P
from pmxspec.document.model import NEWEST_SCHEMA
from pmxspec.readers.errors import ReadError

SCHEMA_VERSION = NEWEST_SCHEMA

_PROBLEMS_SHOWN = 5
_TOKEN = re.compile(r'(?P<string>"(?:[^"\\]++|\\.)*+"?)(?P<colon>\s*:)?|[\[\]{}]')


def looks_like_json(content: bytes) -> bool:
    start = content[:4_000].decode(json.detect_encoding(content), "replace")
    return start.lstrip().startswith("{")


def read(content: bytes) -> Document:
    text, _ = _checked(content)
    return _validated(Document, text)


def read_package(content: bytes) -> Package:
    """The export of a specification, or that of a study."""
    text, parsed = _checked(content)
    if "datasets" in parsed or "study" in parsed:
        return _validated(Package, text).replace(approval={})
    document = _validated(Document, text)
    if document.is_study_details:
        return Package(study=document.details)
    return Package(datasets=(document,))


def explain(error: ValidationError) -> str:
    problems = [_describe(each) for each in error.errors()[:_PROBLEMS_SHOWN]]
    if more := error.error_count() - len(problems):
        problems.append(f"and {more:,} more")
    return f"{'; '.join(problems)}."


def _checked(content: bytes) -> tuple[str, dict[str, object]]:
    text = _decode(content)
    if not text.strip():
        raise ReadError("The file is empty.")
    if not text.lstrip().startswith("{"):
        raise ReadError("This is not a pmxspec JSON file, which starts with “{”.")
    parsed = _parse(text)
    _check_version(parsed.get("schema_version"))
    return text, parsed


def _validated(part: type[P], text: str) -> P:
    try:
        # Strictly, or `true` would pass for a length of 1 and a number for a date.
        return part.model_validate_json(text, strict=True)
    except ValidationError as error:
        raise ReadError(explain(error)) from None


def _decode(content: bytes) -> str:
    encoding = json.detect_encoding(content)
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = error.object[: error.start].decode(error.encoding, "replace").count("\n") + 1
        raise ReadError(
            f"Line {line} is not {error.encoding.upper()} text "
            f"(byte 0x{error.object[error.start]:02X}). Save the file as JSON in UTF-8."
        ) from None
    return re.sub(r"\r\n?", "\n", text)


def _parse(text: str) -> dict[str, object]:
    parsed = {}
    try:
        # Nesting that exhausts the parser is far past the limit, and is reported below.
        with suppress(RecursionError):
            parsed = json.loads(text)
    except json.JSONDecodeError as error:
        ended = not text[error.pos :].strip()
        problem = "the file ends too early" if ended else error.msg.removesuffix(" at")
        raise ReadError(
            f"Line {error.lineno}, column {error.colno} is not valid JSON: {problem}."
        ) from None
    except ValueError:
        raise ReadError("The file holds a number with thousands of digits.") from None
    _check_structure(text)
    return parsed


def _check_structure(text: str) -> None:
    """Refuse deep nesting, and a repeated key, of which parsers silently keep the last."""
    open_keys: list[set[str]] = []
    for token in _TOKEN.finditer(text):
        if token["colon"]:
            key = json.loads(token["string"])
            if key in open_keys[-1]:
                raise ReadError(f"Line {_line(token)} repeats the key {token['string']}.")
            open_keys[-1].add(key)
        elif token[0] in ("{", "["):
            open_keys.append(set())
            if len(open_keys) > limits.JSON_DEPTH:
                raise ReadError(
                    f"Line {_line(token)} is nested more than {limits.JSON_DEPTH} deep."
                )
        elif not token["string"]:
            open_keys.pop()


def _line(token: re.Match[str]) -> int:
    return token.string.count("\n", 0, token.start()) + 1


def _check_version(version: object) -> None:
    if type(version) is not int:
        raise ReadError("This is not a pmxspec JSON file: it has no whole-number schema_version.")
    if version > SCHEMA_VERSION:
        raise ReadError(
            f"The file has schema_version {version}, and this pmxspec reads up to "
            f"{SCHEMA_VERSION}. Upgrade pmxspec."
        )


def _describe(error: ErrorDetails) -> str:
    path = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in error["loc"])
    problem = error["msg"].removeprefix("Value error, ")
    if error["type"] == "extra_forbidden":
        problem = "there is no such field"
    elif error["type"] == "string_pattern_mismatch" and error["loc"][-1] not in ("id", "sha256"):
        problem = "it holds a line break or control character that this field cannot hold"
    elif error["loc"] and not isinstance(error["input"], dict | list):
        found = json.dumps(error["input"], ensure_ascii=False, default=str)
        problem += f" (found {found if len(found) <= 40 else f'{found[:39]}…'})"
    return f"{path[1:]}: {problem}" if path else problem
