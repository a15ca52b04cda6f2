"""Reading a document from a JSON file that may have been edited or saved again."""

import json
from typing import Any

from pydantic import ValidationError

from specs.document.model import Document

MAX_BYTES = 50 * 2**20


class Unreadable(Exception):
    pass


def read_json(data: bytes) -> Document:
    if len(data) > MAX_BYTES:
        raise Unreadable(f"The file is larger than {MAX_BYTES // 2**20} MB.")
    try:
        tree = json.loads(data, object_pairs_hook=_without_repeats)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise Unreadable(f"Line {line} is not UTF-8. Save the file as UTF-8.") from None
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise Unreadable(f"This is not JSON: {error.msg} at {place}.") from None
    except (RecursionError, ValueError):
        raise Unreadable("The JSON is nested too deeply or holds an overlong number.") from None
    if not isinstance(tree, dict) or "schema_version" not in tree:
        raise Unreadable("This is not a pmxspec specification: it has no schema_version.")
    newest = Document().schema_version
    if isinstance(tree["schema_version"], int) and tree["schema_version"] > newest:
        raise Unreadable(f"Schema version {tree['schema_version']} needs a newer pmxspec.")
    try:
        return Document.model_validate(tree)
    except ValidationError as error:
        first = error.errors()[0]
        place = " › ".join(f"row {p + 1}" if isinstance(p, int) else p for p in first["loc"])
        controls = first["type"] == "string_pattern_mismatch"
        cause = "This holds a character that is not allowed here" if controls else first["msg"]
        raise Unreadable(f"{place}: {cause}.") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise Unreadable(f"The key “{key}” appears twice in one object.")
        found[key] = value
    return found
