import hashlib
from pathlib import Path

import pytest

from exports import actions, stored
from exports.models import Export
from pmxspec.formats import FORMATS
from specs.actions.guards import Refused
from tests.fixtures.specs import sign


@pytest.fixture
def deliver(programmer, spec, run_tasks):
    def run():
        delivery = actions.deliver(actor=programmer, version=spec.latest, format_=FORMATS["json"])
        run_tasks()
        delivery.refresh_from_db()
        return delivery

    return run


def test_an_export_is_rendered_once_for_each_state_of_approval(spec, approver):
    first = stored.fetch(spec.latest, FORMATS["docx"])
    assert stored.fetch(spec.latest, FORMATS["docx"]) == first
    sign(approver, spec)
    assert first.name == f"{spec}-v1-DRAFT.docx"
    assert stored.fetch(spec.latest, FORMATS["docx"]).name == f"{spec}-v1.docx"
    assert Export.objects.count() == 2


def test_an_altered_stored_export_is_never_served(spec, tmp_path):
    content = stored.fetch(spec.latest, FORMATS["csv"]).content
    (tmp_path / "files" / Export.objects.get().stored_as).write_bytes(b"altered")
    assert stored.fetch(spec.latest, FORMATS["csv"]).content == content


def test_delivery_to_a_folder_has_a_checksum_and_overwrites_nothing(deliver, spec):
    path = Path(deliver().location)
    digest = hashlib.sha256(path.read_bytes()).hexdigest()
    assert Path(f"{path}.sha256").read_text() == f"{digest}  {path.name}\n"
    assert Path(deliver().location) == path

    path.write_text("somebody's own")
    assert Path(deliver().location).read_text() == spec.latest.content
    assert path.read_text() == "somebody's own"


def test_a_failed_delivery_says_why_and_can_be_retried(s3, deliver, programmer, run_tasks, as_user):
    client, bucket = s3
    client.delete_bucket(Bucket=bucket)
    delivery = deliver()
    page = as_user(programmer).get(delivery.version.get_absolute_url()).text
    assert "Failed" in page
    assert "bucket does not exist" in page

    client.create_bucket(Bucket=bucket)
    actions.retry(actor=programmer, delivery=delivery)
    run_tasks()
    delivery.refresh_from_db()
    assert delivery.location.startswith(f"s3://{bucket}/deliveries/")
    with pytest.raises(Refused):
        actions.retry(actor=programmer, delivery=delivery)
