import re
from itertools import count

from anyascii import anyascii
from django.db import connection

from pmxspec.document import Information
from specs.models import Specification

_PART_LENGTH = 40


def stem(info: Information) -> str:
    """Compound, type, indication and date, in characters that suit a URL and a file name."""
    parts = (info.compound, info.dataset_type, info.indication, str(info.created_on))
    safe = (re.sub(r"[^A-Za-z0-9]+", "-", anyascii(part))[:_PART_LENGTH] for part in parts)
    return "-".join(filter(None, (part.strip("-") for part in safe)))


def reserve(info: Information) -> str:
    """A free ID. Others who want the same stem wait until this transaction ends."""
    base = stem(info)
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_xact_lock(hashtextextended(%s, 0))", [base.lower()])
    similar = Specification.objects.filter(slug__istartswith=base)
    taken = {slug.lower() for slug in similar.values_list("slug", flat=True)}
    candidates = (base if number == 1 else f"{base}-{number}" for number in count(1))
    return next(slug for slug in candidates if slug.lower() not in taken)
