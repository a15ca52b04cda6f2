"""Parses a variable's origin, as each version of Define-XML and each workbook spells it."""

import re
from collections.abc import Callable
from typing import Any

from pmxspec.document import FurtherOrigin, Link, cells, links
from pmxspec.readers.tables import plain
from pmxspec.readers.values import Fields

_KINDS = {
    **{plain(kind): (kind, "") for kind in cells.choices(FurtherOrigin, "origin") if kind},
    **dict.fromkeys(("crf", "ecrf", "acrf"), ("Collected", "")),
    "edt": ("Collected", "Vendor"),
}
_CRF_PAGES = re.compile(r"\b[ae]?CRF\s*Pages?\s*(\d[\d\s,–-]*)", re.IGNORECASE)


def read(fields: Fields, text: str, place: Callable[[], str], crf: str = "") -> None:
    """One origin, or several as in `CRF Pages 4, 7, Derived`. `crf` is that document's ID."""
    if known := _KINDS.get(plain(text)):
        fields["origin"] = known[0]
        if known[1]:
            fields.setdefault("origin_source", known[1])
        return
    pages = " ".join(links.tidy_pages(each) for each in _CRF_PAGES.findall(text))
    parts = [plain(part) for part in re.split(r"[,;/]", _CRF_PAGES.sub("CRF,", text))]
    kinds = list(dict.fromkeys(_KINDS.get(part) for part in parts if part))
    if not kinds or None in kinds or fields.part is FurtherOrigin:
        fields.read("origin", text, place)
        return
    origins: list[dict[str, Any]] = [
        {"origin": kind, "origin_source": source} for kind, source in filter(None, kinds)
    ]
    if pages:
        collected = origins[kinds.index(_KINDS["crf"])]
        collected["origin_links"] = (Link(document=crf, pages=pages),)
    fields.update(origins[0])
    fields["further_origins"] = [{"id": f"o{n}", **each} for n, each in enumerate(origins[1:], 2)]
