"""Loads the built-in library formulas, and keeps a document's copies of those that it calls."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache, lru_cache, partial
from pathlib import Path
from typing import Any

import yaml

from pmxspec.document import Document, cells
from pmxspec.document.base import new_id
from pmxspec.document.formulas import Input, LibraryFormula
from pmxspec.formulas.functions import BUILTINS
from pmxspec.formulas.syntax import KEYWORDS

Formulas = Mapping[str, LibraryFormula]

_CALL = re.compile(r"""#.*|"[^"\n]*"|'[^'\n]*'|“[^“”\n]*(?:”|(?=“))|\b(\w++)\s*+\(""")


@cache
def shipped() -> dict[str, dict[str, Any]]:
    """Each as an admin would type it."""
    return yaml.safe_load((Path(__file__).parent / "library.yaml").read_text("utf-8"))


@cache
def builtin() -> Formulas:
    return {name: compose(name=name, version=1, **typed) for name, typed in shipped().items()}


def compose(*, name: str, inputs: str, examples: str = "", **fields: Any) -> LibraryFormula:
    """`inputs` has one to a line: `name | unit, or "text" | meaning`."""
    parsed = []
    for line in filter(str.strip, inputs.splitlines()):
        key, unit, meaning = [*(part.strip() for part in line.split("|", 2)), "", ""][:3]
        text = unit.lower() == "text"
        parsed.append(
            Input(
                name=key,
                unit="" if text else unit,
                meaning=meaning.lower() or key,
                type="Char" if text else "Num",
            )
        )
    return LibraryFormula(id=name, name=name, inputs=tuple(parsed), **fields)


def called(texts: Iterable[str]) -> list[str]:
    """Found without parsing, so that a half-typed formula keeps the versions that it had."""
    return list(dict.fromkeys(name for text in texts for name in _called_in(text)))


@lru_cache(maxsize=10_000)
def _called_in(text: str) -> tuple[str, ...]:
    """Cached, because each edit of a batch asks this of every formula."""
    names = dict.fromkeys(name.lower() for name in _CALL.findall(text) if name)
    return tuple(name for name in names if name not in BUILTINS and name not in KEYWORDS)


def needed(
    texts: Iterable[str], find: Callable[[str], LibraryFormula | None]
) -> list[LibraryFormula]:
    """Those that the texts call, and those that these call."""
    found, names = [], called(texts)
    seen = set(names)
    for name in names:
        if formula := find(name):
            found.append(formula)
            names += (new := [each for each in called([formula.expression]) if each not in seen])
            seen.update(new)
    return found


def leading_to(names: Iterable[str], formulas: Iterable[LibraryFormula]) -> dict[str, str]:
    """Maps these names, and each formula that calls one however indirectly, to that name."""
    callers = defaultdict(list)
    for formula in formulas:
        for name in called([formula.expression]):
            callers[name].append(formula.name)
    found = {name: name for name in names}
    waiting = list(found)
    for name in waiting:
        waiting += (new := [each for each in callers[name] if each not in found])
        found |= dict.fromkeys(new, found[name])
    return found


def calls_of(names: Iterable[str], document: Document) -> Iterator[tuple[str, str]]:
    """Yields the path of each derivation or flag that leads to one of the names, with that name."""
    found = leading_to(names, document.formulas)
    for path, text in document.formula_texts().items():
        for name in dict.fromkeys(found[each] for each in called([text]) if each in found):
            yield path, name


def calling_texts(document: Document) -> dict[str, str]:
    """Returns every text of the document that may call a formula, by its path."""
    texts = document.formula_texts()
    for row in document.mappings:
        texts |= {f"mappings.{row.id}.{cell}": getattr(row, cell) for cell in ("value", "where")}
    texts |= {f"populations.{row.id}.condition": row.condition for row in document.populations}
    for shell in document.displays:
        path = f"displays.{shell.id}"
        texts |= {f"{path}.where": shell.where, f"{path}.derive": shell.derive}
        texts |= {f"{path}.sections.{each.id}.where": each.where for each in shell.sections}
    return {path: text for path, text in texts.items() if "(" in text}


def pinned(document: Document, library: Callable[[], Formulas]) -> Document:
    """With one copy of just the formulas that it calls. A copy that it has is never replaced."""
    own, offered = {formula.name: formula for formula in document.formulas}, cache(library)
    found = needed(calling_texts(document).values(), lambda n: own.get(n) or offered().get(n))
    if {formula.name: formula for formula in found} == own and len(own) == len(document.formulas):
        return document
    # A copy from a file, or one that was renamed, may have the id of a formula that is added.
    ids = {formula.id for formula in own.values()}
    found = [f if f.name in own or f.id not in ids else f.replace(id=new_id()) for f in found]
    return document.replace(formulas=sorted(found, key=lambda formula: formula.name))


def with_calls_renamed(document: Document, names: Mapping[str, str]) -> Document:
    """Makes every call of a formula in `names` call its new name, in the copies too."""

    def renamed(match: re.Match[str]) -> str:
        old = match[1] or ""
        return names.get(old.lower(), old) + match[0][len(old) :]

    texts = calling_texts(document)
    texts |= {f"formulas.{each.id}.expression": each.expression for each in document.formulas}
    for path, text in texts.items():
        if _CALL.sub(renamed, text) != text:
            document = cells.update(document, path, partial(_CALL.sub, renamed))
    return document


def carried(document: Document, source: Document) -> Document:
    """With the copies that it lacks taken from the document that its new rows came from."""
    return pinned(document, lambda: {formula.name: formula for formula in source.formulas})
