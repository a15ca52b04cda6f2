"""Receives and reads an uploaded file, and creates drafts from it or applies it to one."""

import hashlib
from collections.abc import Mapping

from django.db import transaction

from accounts.models import Project, User
from accounts.rights import Right, require
from audit import trail
from imports.uploads import adoption
from imports.uploads.in_subprocess import ReceivedFile
from imports.uploads.models import Companion, Upload
from jobs.subprocesses import pools
from pmxspec.document import Document
from pmxspec.readers.reading import Reading
from specs.actions import creation, drafts
from specs.actions.guards import Refused
from specs.models import Specification
from studies import actions as studies
from studies.models import Study
from templates_lib.models import Template


def receive(
    *,
    actor: User,
    name: str,
    content: bytes,
    companions: Mapping[str, bytes],
    encoding: str = "",
    onto: Specification | None = None,
) -> Upload:
    """A file that cannot be read raises ReadError, and is not kept."""
    require(actor, Right.WRITE)
    reading = pools.read(ReceivedFile(name, content, companions, encoding, {}).read_if_understood)
    with transaction.atomic():
        upload = Upload.objects.create(
            owner=actor, onto=onto, name=name, content=content, encoding=encoding
        )
        Companion.objects.bulk_create(
            Companion(upload=upload, name=key, content=each) for key, each in companions.items()
        )
    upload.last_read = ({}, reading) if reading else None
    return upload


def read(upload: Upload) -> Reading:
    if not upload.last_read or upload.last_read[0] != upload.columns:
        upload.last_read = dict(upload.columns), pools.read(upload.received.read)
    reading = upload.last_read[1]
    return reading if upload.onto_id else adoption.adopted(reading.with_blank_types_marked())


@transaction.atomic
def create(
    *,
    actor: User,
    upload: Upload,
    compound: str,
    indication: str,
    study_name: str = "",
    project: Project | None = None,
) -> Study | Specification:
    """A draft for each dataset, and a study if there is more to the file than one dataset."""
    reading, facts = _use(upload)
    package, specs = reading.package, []
    for document in package.datasets:
        kind = document.info.dataset_type
        template = Template.objects.filter(name=kind, is_active=True).first()
        info = document.info.replace(
            compound=compound,
            indication=indication,
            dataset_type=kind or document.general.dataset_name.upper(),
            origin=f"{upload} ({reading.format})",
        )
        spec = creation.from_document(
            actor=actor,
            document=document.replace(info=info),
            template_version=template.latest if template else None,
            project=project,
            announce=not package.has_study,
        )
        specs.append(spec)
    made: Study | Specification
    if package.has_study:
        details = package.study.replace(name=study_name or package.study.name)
        made = studies.create(actor=actor, details=details, project=project)
        studies.add(actor=actor, study=made, specs=specs)
    else:
        (made,) = specs
    trail.record(actor, "imported", made, f"Imported {upload} as {reading.format}", **facts)
    return made


@transaction.atomic
def apply(*, actor: User, upload: Upload, document: Document, seen: str) -> None:
    """`document` is the draft with the file's changes; `seen`, the hash of that draft."""
    if not upload.onto or not Upload.objects.filter(pk=upload.pk).delete()[0]:
        raise Refused("This file has been applied or discarded already.")
    drafts.replace(actor=actor, spec=upload.onto, seen=seen, document=document, file=upload.name)


def _use(upload: Upload) -> tuple[Reading, dict[str, object]]:
    """Read the file for the last time. A second click on the button finds it gone."""
    reading = read(upload)
    if not Upload.objects.filter(pk=upload.pk).delete()[0]:
        raise Refused("This file has been imported or discarded already.")
    notes = [note.in_full() for note in reading.notes]
    return reading, {"sha256": hashlib.sha256(upload.content).hexdigest(), "notes": notes}
