"""Two real transactions at once: the second starts while the first is still open."""

import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection, transaction

from reviews.actions import signatures
from specs.actions import creation, locks, versions
from specs.actions.guards import Refused
from specs.models import Draft
from tests import documents
from tests.fixtures.specs import edit

pytestmark = pytest.mark.django_db(transaction=True)


def race(first, second):
    """Returns what `second` gives, after seeing Postgres make it wait for `first`."""

    def rival():
        try:
            return second()
        finally:
            connection.close()

    with ThreadPoolExecutor(1) as pool, transaction.atomic(), connection.cursor() as cursor:
        first()
        outcome = pool.submit(rival)
        while not cursor.execute("SELECT FROM pg_locks WHERE NOT granted").rowcount:
            assert not outcome.done(), "The second transaction did not wait."
            time.sleep(0.01)
    return outcome.result()


def test_two_locks(author, other_author, spec):
    with pytest.raises(Refused, match="Ada Author is editing"):
        race(
            lambda: locks.acquire(actor=author, spec=spec),
            lambda: locks.acquire(actor=other_author, spec=spec),
        )
    assert Draft.objects.get().holder == author


def test_two_submissions(author, spec):
    draft = edit(author, spec, general__title="New", info__change_note="Title")

    def submit():
        versions.submit(actor=author, spec=spec, draft_id=draft.pk, revision=draft.revision)

    with pytest.raises(Refused, match="has been submitted"):
        race(submit, submit)
    assert spec.versions.count() == 2


@pytest.mark.parametrize(("order", "refusal"), [(1, "is approved"), (-1, "is editing")])
def test_signing_against_editing(author, approver, spec, order, refusal):
    version = spec.latest
    rivals = [
        lambda: signatures.sign(actor=approver, version=version, sha256=version.sha256),
        lambda: locks.acquire(actor=author, spec=spec),
    ]
    with pytest.raises(Refused, match=refusal):
        race(*rivals[::order])
    assert version.signatures.count() + Draft.objects.count() == 1


def test_two_creations_get_two_ids(author):
    def create():
        return creation.from_document(actor=author, document=documents.complete())

    assert race(create, create).slug.endswith("-2")
