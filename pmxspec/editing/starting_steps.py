"""Gives a document the starting steps from SDTM, and makes its words agree with them."""

import re
from collections.abc import Collection
from typing import Any

from pmxspec.document.model import Document
from pmxspec.document.variables import Variable

_DOSE_TIMES = (
    "A dose without a time takes the time of the subject's previous dose, or else its planned "
    "time.",
    "A dose without a time is at midnight.",
)
"""What the template says, and what the steps do."""


def with_mappings(document: Document, steps: dict[str, Any]) -> Document:
    """`steps` has the sources and the mappings."""
    document = document.replace(**steps, missing_data=document.missing_data.replace(*_DOSE_TIMES))
    return following_the_sources(document)


def following_the_sources(document: Document, besides: Collection[str] = ()) -> Document:
    """A template copies from ADSL. Where the sources have DM in its place, so do the variables."""
    sources = {source.name.strip().upper() for source in document.sources}
    if "DM" not in sources or "ADSL" in sources:
        return document
    return with_subjects_from("DM", document, besides)


def with_subjects_from(dataset: str, document: Document, besides: Collection[str] = ()) -> Document:
    """`besides` has the ids of variables that stay as they are."""

    def moved(variable: Variable) -> Variable:
        if variable.predecessor == variable.source == f"ADSL.{variable.name}":
            new = f"{dataset}.{variable.name}"
            return variable.replace(predecessor=new, source=new)
        return variable.replace(source=re.sub(r"(?<=, )ADSL$", dataset, variable.source))

    variables = [v if v.id in besides else moved(v) for v in document.variables]
    return document.replace(variables=variables)
