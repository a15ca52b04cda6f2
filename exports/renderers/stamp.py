"""What a machine-readable file says about the edition that it was made from."""

from specs.document import Edition
from specs.document.shape import NOT_IN_LINE


def stamp(edition: Edition) -> dict[str, str]:
    """Each fact by its title; "" where there is none. Signatures take one line each."""
    info = edition.document.info
    return {
        "Specification ID": info.spec_id,
        "Version": str(info.version or ""),
        "Status": edition.status,
        "SHA-256": edition.sha256,
        "Signatures": "\n".join(NOT_IN_LINE.sub(" ", str(each)) for each in edition.signatures),
    }


def labelled(facts: dict[str, str]) -> list[str]:
    """`Title: text` for each fact that says something."""
    return [f"{title}: {text}" for title, text in facts.items() if text.strip()]
