"""Fills the index. It holds nothing that cannot be made again from the versions."""

import hashlib
import json
from collections.abc import Iterator
from typing import Any

from django.db import transaction

from pmxspec.document import Document, cells
from pmxspec.document.base import Row
from pmxspec.document.study_details import STUDY_DETAILS
from pmxspec.document.variables import list_codes
from specs.models import Definition, Occurrence, Specification


def refresh(spec: Specification) -> None:
    """The caller holds the specification's row."""
    found = list(definitions(spec.current_document))
    # In one order, so that two transactions with definitions in common cannot deadlock.
    ordered = sorted((definition for _, definition in found), key=lambda each: each.digest)
    Definition.objects.bulk_create(ordered, ignore_conflicts=True)
    spec.occurrences.all().delete()
    Occurrence.objects.bulk_create(
        Occurrence(definition=definition, specification=spec, row=row.id)
        for row, definition in found
    )


def catch_up() -> None:
    """Index the specifications whose versions were written before there was an index."""
    lacking = Specification.objects.filter(latest__isnull=False, occurrences=None)
    lacking = lacking.exclude(dataset_type=STUDY_DETAILS)  # They define nothing.
    for key in list(lacking.values_list("pk", flat=True)):
        with transaction.atomic():
            refresh(Specification.objects.select_for_update(no_key=True).get(pk=key))


def definitions(document: Document) -> Iterator[tuple[Row, Definition]]:
    codes, methods = document.codes(), document.methods()
    for variable in document.variables:
        facts = {
            "Notes": variable.notes,
            "Source": variable.source,
            "Rounding": variable.rounding,
            "Missing value": variable.missing.strip("."),
            "Derivation": methods.get(variable.name.upper()),
        }
        definition = _definition(
            "variables",
            name=variable.name,
            label=variable.label,
            text="\n".join(f"{title}: {text}" for title, text in facts.items() if text),
            type=variable.type,
            unit=variable.unit,
            codes=list(codes[variable.id].items()),
        )
        yield variable, definition
    for row in document.derivations:
        yield row, _definition("derivations", name=row.variable, label="", text=row.wording)
    for flag in document.flags:
        name = cells.show(flag.number)
        text = "\n".join(filter(None, [flag.description, flag.condition]))
        yield flag, _definition("flags", name=name, label=flag.comment, text=text)


def _definition(table: str, **columns: Any) -> Definition:
    digest = hashlib.sha256(json.dumps([table, columns]).encode()).hexdigest()[:32]
    made = Definition(digest=digest, table=table, **columns)
    searched = (made.name, made.label, made.unit, list_codes(dict(made.codes)), made.text)
    made.words = "\n".join(searched).casefold()
    return made
