"""What several formats say in the same words."""

from specs.document import Codelist, Document, Edition, Variable
from specs.document.rules.limits import TEXT_BYTES
from specs.document.variables import Item


def dataset_name(document: Document) -> str:
    return document.general.dataset_name or "unnamed"


def identity(edition: Edition) -> str:
    info = edition.document.info
    name = info.spec_id or info.dataset_type or "Specification"
    return f"{name}, version {info.version}" if info.version else name


def provenance(edition: Edition) -> list[str]:
    """Which record a file was made from, and who signed it."""
    return [
        f"Specification: {identity(edition)}",
        f"SHA-256: {edition.sha256}",
        f"Status: {edition.status}",
        *map(str, edition.signatures),
    ]


def codes(codelist: Codelist | None, variable: Variable) -> list[str]:
    pairs = codelist.codes(variable.type).items() if codelist else ()
    return [f"{value} = {meaning}" if meaning else value for value, meaning in pairs]


def length(variable: Variable, item: Item) -> int:
    """In bytes. Text of no stated length gets all that a transport file allows."""
    return item.length or variable.length or (TEXT_BYTES if variable.type == "Char" else 8)
