"""Writes a backup: one zip file with each table in Postgres's COPY format, and every stored file.

Unlike a dump, it can be restored into any version of Postgres, and a later pmxspec can upgrade it.
"""

import hashlib
import zipfile
from collections.abc import Callable
from datetime import datetime
from typing import IO, Literal

from django.db import connection
from django.db.migrations.recorder import MigrationRecorder
from django.utils import timezone
from psycopg import sql
from pydantic import BaseModel

from config.backup import inventory
from pmxspec.version import VERSION

MANIFEST = "manifest.json"
_WITH_SUBJECTS_DATA = (
    *("builds_build", "builds_product", "checks_draftfromdata", "checks_failure"),
    *("uploads_companion", "uploads_upload"),
)
"""Tables whose rows may quote subjects' data. They expire within days, and no backup keeps them."""
_LEFT_OUT = ("django_session", "exports_body", *_WITH_SUBJECTS_DATA)


class Table(BaseModel):
    """The columns of a table in a backup, and how many rows it has."""

    columns: list[str]
    rows: int = 0


class Manifest(BaseModel):
    """The table of contents of a backup, with the release and the migrations that it came from."""

    format: Literal[1] = 1
    pmxspec: str
    made_at: datetime
    migrations: list[tuple[str, str]]
    tables: dict[str, Table] = {}
    sha256: dict[str, str] = {}
    """The checksum of each member: `tables/NAME`, or a file under the name of its storage."""


class _Member:
    """A member of the archive, whose checksum goes into the manifest."""

    def __init__(self, archive: zipfile.ZipFile, name: str, manifest: Manifest) -> None:
        self.archive, self.name, self.manifest = archive, name, manifest
        self.digest = hashlib.sha256()

    def __enter__(self) -> "_Member":
        self.file = self.archive.open(self.name, "w", force_zip64=True)
        return self

    def write(self, chunk: bytes | memoryview) -> None:
        self.digest.update(chunk)
        self.file.write(chunk)

    def __exit__(self, *_: object) -> None:
        self.file.close()
        self.manifest.sha256[self.name] = self.digest.hexdigest()


def write(
    target: IO[bytes], progress: Callable[[str], object] = lambda _: None
) -> tuple[Manifest, list[str]]:
    """Writes a backup, and returns its manifest and what is wrong with any stored file.

    A file that was altered is kept as it is.
    """
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        # Files are stored before their rows and never removed, so the rows may be read first.
        with inventory.snapshot():
            applied = sorted(MigrationRecorder(connection).applied_migrations())
            manifest = Manifest(pmxspec=VERSION, made_at=timezone.now(), migrations=applied)
            for name in sorted(connection.introspection.django_table_names(only_existing=True)):
                if name not in _LEFT_OUT:
                    progress(f"Backing up the table {name}")
                    with _Member(archive, f"tables/{name}", manifest) as member:
                        manifest.tables[name] = _copy_out(name, member)
            files = [*inventory.files(), *inventory.deliveries()]
        faults = []
        for number, each in enumerate(files, 1):
            progress(f"Backing up file {number:,} of {len(files):,}")
            content, fault = each.read()
            faults += [fault] if fault else []
            if content is not None:
                with _Member(archive, f"{each.storage}/{each.name}", manifest) as member:
                    member.write(content)
        archive.writestr(MANIFEST, manifest.model_dump_json(indent=1))
    return manifest, faults


def copying(name: str, table: Table, direction: Literal["TO STDOUT", "FROM STDIN"]) -> sql.Composed:
    """Returns the COPY statement that reads or fills a table."""
    columns = sql.SQL(", ").join(map(sql.Identifier, table.columns))
    return sql.SQL("COPY {} ({}) {}").format(sql.Identifier(name), columns, sql.SQL(direction))


def _copy_out(name: str, member: _Member) -> Table:
    with connection.cursor() as cursor, connection.wrap_database_errors:
        described = connection.introspection.get_table_description(cursor, name)
        table = Table(columns=[column.name for column in described])
        with cursor.copy(copying(name, table, "TO STDOUT")) as rows:
            for row in rows:
                member.write(row)
                table.rows += 1
    return table
