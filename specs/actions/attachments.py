import hashlib
from uuid import UUID

from django.conf import settings
from django.core.files.uploadedfile import UploadedFile
from django.db import transaction

from accounts.models import User
from accounts.rights import Right
from audit import trail
from pmxspec.document.base import NOT_IN_LINE
from specs import storage
from specs.actions.guards import Refused, claim, held_draft
from specs.models import Attachment, Specification


@transaction.atomic
def upload(*, actor: User, spec: Specification, draft_id: UUID, file: UploadedFile) -> Attachment:
    """Store a file, which an `Attach` edit can then name in a confirmation."""
    spec = claim(spec, actor, Right.WRITE)
    held_draft(spec, actor, draft_id)
    if (file.size or 0) > settings.MAX_ATTACHMENT_MB * 2**20:
        raise Refused(f"An attachment holds at most {settings.MAX_ATTACHMENT_MB} MB.")
    content = file.read()
    sha256 = hashlib.sha256(content).hexdigest()
    attachment = Attachment.objects.create(
        specification=spec,
        name=NOT_IN_LINE.sub("_", file.name or "attachment"),
        size=len(content),
        sha256=sha256,
        stored_as=storage.write(f"attachments/{sha256}", content),
        uploaded_by=actor,
    )
    trail.record(actor, "file uploaded", spec, f"Uploaded {attachment}", sha256=sha256)
    return attachment
