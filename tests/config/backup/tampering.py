"""What the owner of the database can do, inside a test's one transaction."""

from contextlib import contextmanager

from django.db import connection, transaction


def commit():
    """As a commit would, this adds the links."""
    connection.check_constraints()


def behind_its_back(sql):
    """With every trigger off."""
    with connection.cursor() as cursor:
        cursor.execute(f"SET LOCAL session_replication_role = replica; {sql}")
        cursor.execute("SET LOCAL session_replication_role = origin")


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)
