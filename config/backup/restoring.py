"""Restores a backup into an empty site. The site stays empty until the last step."""

import hashlib
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path

from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor
from psycopg import sql
from pydantic import ValidationError

from config.backup.archive import MANIFEST, Manifest, copying
from specs import storage
from specs.actions.guards import Refused

_STORAGES = ("default", "delivery")
_NUMBER_BUILDS_ON = """
    SELECT setval(to_regclass('builds_build_id_seq'), max(split_part(summary, ' ', 3)::bigint))
    FROM audit_event WHERE action = 'build started'
"""
"""A backup has no builds, but the audit trail names them, so their numbers are not used again."""


def restore(path: Path, progress: Callable[[str], object] = lambda _: None) -> Manifest:
    """Restores the files, and the tables as the backup's release had them. The caller migrates."""
    try:
        with zipfile.ZipFile(path) as archive:
            manifest = Manifest.model_validate_json(archive.read(MANIFEST))
            progress("Checking the backup")
            _check(archive, manifest)
            progress("Making the tables")
            _make_tables(manifest)
            progress("Restoring the files")
            _put_files(archive, manifest)
            progress("Restoring the tables")
            _fill_tables(archive, manifest)
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValidationError) as error:
        cause = str(error).splitlines()[0]
        raise Refused(f"{path} is no backup of pmxspec, or is damaged: {cause}") from None
    return manifest


def _check(archive: zipfile.ZipFile, manifest: Manifest) -> None:
    for name, sha256 in manifest.sha256.items():
        with archive.open(name) as member:
            if hashlib.file_digest(member, "sha256").hexdigest() != sha256:  # type: ignore[arg-type]
                raise Refused(f"The backup is damaged: {name} does not have its checksum.")


def _make_tables(manifest: Manifest) -> None:
    executor, wanted = MigrationExecutor(connection), set(manifest.migrations)
    loader = executor.loader
    applied, known = loader.applied_migrations.keys(), loader.graph.nodes.keys()
    squashed = {key for each in loader.replacements.values() for key in each.replaces}
    if wanted - known - squashed:
        raise Refused(f"The backup is from a newer pmxspec, {manifest.pmxspec}. Install that.")
    if _has_users() or applied - wanted - squashed:
        raise Refused("This site is in use. Restore into a new data folder or an empty database.")
    plan = executor.migration_plan(loader.graph.leaf_nodes())
    executor.migrate([], [(m, back) for m, back in plan if (m.app_label, m.name) in wanted])


def _has_users() -> bool:
    if "accounts_user" not in connection.introspection.table_names():
        return False
    with connection.cursor() as cursor:
        cursor.execute("SELECT FROM accounts_user LIMIT 1")
        return bool(cursor.rowcount)


def _put_files(archive: zipfile.ZipFile, manifest: Manifest) -> None:
    for member in manifest.sha256:
        alias, _, name = member.partition("/")
        if alias not in _STORAGES:
            continue
        if not storage.create(name, archive.read(member), storage=alias):
            raise Refused(f"The storage already has another file named {name}.")


@transaction.atomic
def _fill_tables(archive: zipfile.ZipFile, manifest: Manifest) -> None:
    """Copies the rows in, with the triggers off: they would refuse an approved record's past."""
    names = {name: sql.Identifier(name) for name in manifest.tables}
    with connection.cursor() as cursor, connection.wrap_database_errors:
        cursor.execute(sql.SQL("TRUNCATE {} CASCADE").format(sql.SQL(", ").join(names.values())))
        for table_name in names.values():
            cursor.execute(sql.SQL("ALTER TABLE {} DISABLE TRIGGER USER").format(table_name))
        for name, table in manifest.tables.items():
            with (
                archive.open(f"tables/{name}") as member,
                cursor.copy(copying(name, table, "FROM STDIN")) as copy,
            ):
                while chunk := member.read(2**20):
                    copy.write(chunk)
        connection.check_constraints()
        for name, table_name in names.items():
            cursor.execute(sql.SQL("ALTER TABLE {} ENABLE TRIGGER USER").format(table_name))
            for each in connection.introspection.get_sequences(cursor, name):
                highest = sql.SQL("SELECT setval(%s, max({})) FROM {}")
                cursor.execute(
                    highest.format(sql.Identifier(each["column"]), table_name), [each["name"]]
                )
        cursor.execute(_NUMBER_BUILDS_ON)
        cursor.execute("ANALYZE")
