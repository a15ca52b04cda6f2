"""A version's body on the review page, laid out once for all processes.

Approvers sign what they read there. So a kept body is shown only while its seal proves that this
site made it, from that content, with the code that is running.
"""

import hashlib
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlencode

from django.db import DatabaseError, transaction
from django.urls import reverse
from django.utils.crypto import salted_hmac

import pmxspec
from derivations import published
from exports.models import Body
from pmxspec.document import AttachedFile
from pmxspec.writers import html
from specs.models import Version

_ENGINE = Path(pmxspec.__file__).parent
_PARTS = ("derivations", "document", "formulas", "validation", "writers")
_CODE = hashlib.sha256(
    b"".join(
        path.read_bytes()
        for folder in _PARTS
        for path in sorted((_ENGINE / folder).rglob("*.*"))
        if path.parent.name != "__pycache__"
    )
).hexdigest()


def render(slug: str, content: str) -> str:
    def file_url(file: AttachedFile) -> str:
        path = reverse("specs:attachment", args=[slug, file.sha256])
        return f"{path}?{urlencode({'name': file.name})}"

    return html.render_body(published.edition(content), file_url)


def fetch(version: Version) -> str:
    kept: Body | None = getattr(version, "body", None)
    if kept and kept.seal == _seal(version, kept.html):
        return kept.html
    made = render(version.specification.slug, version.content)
    with suppress(DatabaseError), transaction.atomic():  # A full disk does not stop reading.
        Body.objects.update_or_create(
            version=version, defaults={"html": made, "seal": _seal(version, made)}
        )
    return made


def _seal(version: Version, made: str) -> str:
    copies = repr(published.checks(version.document))  # The library can gain a version.
    facts = (_CODE, version.specification.get_absolute_url(), version.sha256, copies, made)
    return salted_hmac(__name__, "\n".join(facts), algorithm="sha256").hexdigest()
