"""Has Postgres record a digest of each value that is written to a covered table.

Each `Change` goes into the chain with the next audit row, and `verify` replays them. The triggers
are installed after migrating, from `coverage`, so that a new table needs no migration for them.
"""

from collections import defaultdict
from typing import Any

from django.contrib.postgres.functions import TransactionNow
from django.db import connection, transaction
from django.db.backends.base.base import BaseDatabaseWrapper
from psycopg import sql

from audit import chain, coverage
from audit.models import Change, Event
from pmxspec.version import SOFTWARE

APPLICATION = "pmxspec"
"""What pmxspec's connections call themselves, which tells its changes from those of others."""

DIGEST = "left(encode(sha256(convert_to({}::text, 'UTF8')), 'hex'), 32)"
_FUNCTION = f"""
    CREATE OR REPLACE FUNCTION audit_record_change() RETURNS trigger
    LANGUAGE plpgsql SET timezone = 'UTC' AS $$
    DECLARE
        earlier jsonb := to_jsonb(OLD) - TG_ARGV[1]::text[];
        later jsonb := to_jsonb(NEW) - TG_ARGV[1]::text[];
    BEGIN
        IF earlier = later THEN RETURN NULL; END IF;
        INSERT INTO audit_change (table_name, row_key, operation, before, after, at, application)
        SELECT TG_TABLE_NAME, coalesce(earlier, later) ->> TG_ARGV[0], lower(TG_OP),
            jsonb_strip_nulls(jsonb_object_agg(key, {DIGEST.format("was.value")})),
            jsonb_strip_nulls(jsonb_object_agg(key, {DIGEST.format("becomes.value")})),
            now(), current_setting('application_name')
        FROM jsonb_each(earlier) was FULL JOIN jsonb_each(later) becomes USING (key)
        WHERE was.value IS DISTINCT FROM becomes.value;
        RETURN NULL;
    END $$
"""  # noqa: S608
_TRIGGER = sql.SQL("""
    CREATE OR REPLACE TRIGGER record_change AFTER INSERT OR UPDATE OR DELETE ON {}
    FOR EACH ROW EXECUTE FUNCTION audit_record_change({}, {})
""")
_INSTALLED = """
    SELECT tgrelid::regclass::text, tgargs FROM pg_trigger
    WHERE tgname = 'record_change' AND tgenabled <> 'D'
"""


def of_rows(table: coverage.Table, columns: set[str]) -> sql.Composed:
    """A query for each row's `row_key`, and the `digests` of these columns as they are now."""
    return sql.SQL(f"""
        SELECT each.value ->> {{key}} AS row_key, (
            SELECT jsonb_object_agg(key, {DIGEST.format("cell.value")})
            FROM jsonb_each(each.value) cell WHERE key = ANY({{columns}})
        ) AS digests
        FROM (SELECT to_jsonb(t) AS value FROM {{table}} t OFFSET 0) each
    """).format(key=table.key, columns=sorted(columns), table=sql.Identifier(table.name))  # noqa: S608


def name_connection(connection: BaseDatabaseWrapper, name: str = APPLICATION, **_: Any) -> None:
    connection.ensure_connection()
    connection.connection.execute("SELECT set_config('application_name', %s, false)", [name])


def before_migrating(**_: Any) -> None:
    """What a migration rewrites is recorded too, even on a site that was only just restored."""
    name_connection(connection, chain.MIGRATING)
    _install_triggers()


def after_migrating(**_: Any) -> None:
    name_connection(connection)
    with transaction.atomic():
        if not (tables := _install_triggers()):
            return
        waiting = Change.objects.filter(event=None, application=chain.MIGRATING)
        changed, found = waiting.update(at=TransactionNow()), _cover(tables)
        if changed or (found and Event.objects.exists()):  # Else the site is new.
            Event.objects.create(
                actor_name="pmxspec",
                action="upgraded",
                subject_type="site",
                subject_name="The site",
                summary=f"Upgraded to {SOFTWARE}, and recorded digests of rows",
                details={"found": found, "changed": changed},
            )


def _install_triggers() -> list[coverage.Table]:
    """Returns the covered tables that exist. One that has its trigger is not locked."""
    existing = set(connection.introspection.table_names())
    if Change._meta.db_table not in existing:
        return []
    tables = [each for each in coverage.tables() if each.name in existing]
    with connection.cursor() as cursor:
        cursor.execute(_FUNCTION)
        cursor.execute(_INSTALLED)
        installed = {name: bytes(arguments).decode() for name, arguments in cursor.fetchall()}
        for table in tables:
            ignored = "{" + ",".join(table.policy.ignored) + "}"
            if installed.get(table.name) != f"{table.key}\0{ignored}\0":
                cursor.execute(_TRIGGER.format(sql.Identifier(table.name), table.key, ignored))
    return tables


def _cover(tables: list[coverage.Table]) -> int:
    """Records the columns that have had no digests so far, and counts the rows that have them.

    That happens once for each column, so a restart never makes an alteration look original.
    """
    covered: dict[str, set[str]] = defaultdict(set)
    for change in Change.objects.filter(operation=Change.Operation.COVER):
        covered[change.table_name].update(change.after)
    count = 0
    with connection.cursor() as cursor:
        for table in tables:
            if not (columns := table.columns - covered[table.name]):
                continue
            described = connection.introspection.get_table_description(cursor, table.name)
            if not (columns := columns & {column.name for column in described}):
                continue  # Only some of the migrations were run.
            Change.objects.create(
                table_name=table.name,
                operation=Change.Operation.COVER,
                after=dict.fromkeys(columns, ""),
                at=TransactionNow(),
                application=APPLICATION,
            )
            found = sql.SQL("""
                INSERT INTO audit_change
                    (table_name, row_key, operation, before, after, at, application)
                SELECT {}, row_key, 'find', '{{}}', digests, now(), {} FROM ({}) found
            """)
            cursor.execute(found.format(table.name, APPLICATION, of_rows(table, columns)))
            count += cursor.rowcount
    return count
