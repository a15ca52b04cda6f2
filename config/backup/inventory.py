"""Lists every file that the database names. It uses SQL, so it works before an upgrade too."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from django.core.files.storage import storages
from django.db import connection, transaction

from specs import storage


@dataclass(frozen=True)
class Stored:
    """A stored file, with the checksum that the database has for it."""

    storage: str
    name: str
    sha256: str
    called: str

    def __str__(self) -> str:
        return f"{self.called} ({self.name})"

    def read(self) -> tuple[bytes | None, str]:
        """Returns the content and what is wrong with it. Raises StorageFailed in an outage."""
        with storage.explained("read from"):
            if not storages[self.storage].exists(self.name):
                return None, f"The file {self} is missing."
            with storages[self.storage].open(self.name) as file:
                content = file.read()
        intact = hashlib.sha256(content).hexdigest() == self.sha256
        return content, "" if intact else f"The file {self} was altered."


_NAMED = {
    "specs_attachment": "name",
    "exports_export": "filename",
    "exports_delivery": "filename",
    "studies_studyexport": "filename",
}


def files() -> list[Stored]:
    """Lists the attachments and the stored exports."""
    found: dict[str, Stored] = {}
    with connection.cursor() as cursor:
        for table in sorted(_NAMED.keys() & connection.introspection.table_names()):
            query = f"SELECT to_jsonb(t) ->> 'stored_as', sha256, to_jsonb(t) ->> %s FROM {table} t"  # noqa: S608
            cursor.execute(query, [_NAMED[table]])
            found |= {row[0]: Stored("default", *row) for row in cursor.fetchall() if row[0]}
    return list(found.values())


def deliveries() -> list[Stored]:
    """Lists the delivered files that are still there. Their recipients are free to move them."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT location, sha256 FROM exports_delivery WHERE status = 'delivered'")
        names = {"/".join(place.split("/")[-2:]): sha256 for place, sha256 in cursor.fetchall()}
    found = []
    for name, sha256 in names.items():
        listing = f"{sha256}  {name.rpartition('/')[2]}\n".encode()
        for each, digest in (
            (name, sha256),
            (f"{name}.sha256", hashlib.sha256(listing).hexdigest()),
        ):
            with storage.explained("read from"):
                if storages["delivery"].exists(each):
                    found.append(Stored("delivery", each, digest, "of a delivery"))
    return found


@contextmanager
def snapshot() -> Iterator[None]:
    """Lets the queries within see the database as it was at one moment, without blocking others."""
    outermost = not connection.in_atomic_block
    with transaction.atomic():
        if outermost:
            connection.cursor().execute(
                "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY"
            )
        yield
