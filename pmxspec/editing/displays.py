"""Fills a display set from the library of standard displays and from its study's datasets."""

from collections.abc import Collection, Mapping

from pmxspec.derivations import display_records
from pmxspec.document.base import appended
from pmxspec.document.displays import Shell, ShellSection
from pmxspec.document.model import Document
from pmxspec.document.variables import Variable
from pmxspec.formulas.syntax import spelt
from pmxspec.validation.displays import codes_of, missing_code


def taken(document: Document, library: Document, ids: Collection[str]) -> Document:
    """With those of the library's displays, and the populations that they name."""
    new = [each for each in library.displays if each.id in ids]
    lacking = {s.population.lower() for s in new} - {p.name.lower() for p in document.populations}
    populations = [each for each in library.populations if each.name.lower() in lacking]
    own = display_records.types(document)
    document = document.replace(
        displays=appended(document.displays, new),
        populations=appended(document.populations, populations),
    )
    offered = {
        name: each | own.get(name, {}) for name, each in display_records.types(library).items()
    }
    return display_records.with_types(document, offered)


def section_for(shell: Shell, dataset: Document, variable: Variable) -> ShellSection:
    section = ShellSection(label=dataset.label_of(variable), variables=(variable.name.upper(),))
    codes = codes_of(dataset, variable.name.upper())
    if shell.kind == "Listing":
        is_date = variable.display_format.upper().rstrip("0123456789.") in ("DATE", "YYMMDD")
        return section.replace(show="Column of dates" if is_date else "Column")
    if variable.type == "Num" and not codes:
        code = missing_code(variable)
        return section.replace(where=code and f"{spelt(variable.name.upper())} != {code}")
    lines = (" | ".join(dict.fromkeys(filter(None, pair))) for pair in codes.items())
    return section.replace(show="Categories", categories="\n".join(lines))


def typed(document: Document, datasets: Mapping[str, Document]) -> Document:
    offered = {
        name: {variable.name.upper(): variable.type == "Char" for variable in each.variables}
        for name, each in datasets.items()
    }
    return display_records.with_types(document, offered)
