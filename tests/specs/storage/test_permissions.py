"""moto enforces the policy that the manual gives."""

import json
import re
import uuid
from contextlib import suppress

import boto3
import pytest
from django.apps import apps
from django.core.files.base import ContentFile

from config.paths import ROOT
from exports.directories import making
from exports.handover import hand_over
from exports.stored import File
from jobs.staged_files import StagedFiles
from specs import storage
from specs.actions.guards import Refused

POLICY = re.findall(r"```json\n(.*?)```", (ROOT / "docs/storage.md").read_text(), re.DOTALL)[0]
ACTIONS = re.findall(r"s3:[A-Z]\w+", POLICY)
pytestmark = pytest.mark.django_db


@pytest.fixture
def allow(s3, s3_endpoint, configure, monkeypatch):
    """Makes the site a user with this policy alone."""
    monkeypatch.setattr("specs.s3_storage.PART_SIZE", 100)
    monkeypatch.setattr("moto.s3.models.S3_UPLOAD_PART_MIN_SIZE", 100)

    def allow(policy):
        iam = boto3.client("iam", endpoint_url=s3_endpoint, region_name="us-east-1")
        name = s3[1]
        iam.create_user(UserName=name)
        filled = policy.replace("BUCKET", name).replace("PREFIX", "site")
        iam.put_user_policy(UserName=name, PolicyName="pmxspec", PolicyDocument=filled)
        key = iam.create_access_key(UserName=name)["AccessKey"]
        iam.close()
        configure(
            PMXSPEC_S3_PREFIX="site",
            AWS_ACCESS_KEY_ID=key["AccessKeyId"],
            AWS_SECRET_ACCESS_KEY=key["SecretAccessKey"],
        )
        monkeypatch.setattr("moto.settings.INITIAL_NO_AUTH_ACTION_COUNT", 0)

    return allow


def temporary_folders():
    held = (each for model in apps.get_models() for each in vars(model).values())
    return [each for each in held if isinstance(each, StagedFiles)]


def use_storage():
    for content in (b"small", bytes(150)):
        file = File("a.csv", content)
        storage.read(file.store(), file.sha256)
        hand_over("spec", file)
    for _ in range(2):
        making.make("a", ["b"])
    for parcels in temporary_folders():
        parcels.put(parcel := uuid.uuid4(), "data", ContentFile(b"private"))
        parcels.sweep([])
        parcels.drop(parcel, ["data"])


def prepare(s3, *, versioned):
    client, bucket = s3
    # moto dates every upload in 2010, so the sweep takes this one for abandoned.
    client.create_multipart_upload(Bucket=bucket, Key="site/files/checks/killed")
    if versioned:
        client.put_bucket_versioning(Bucket=bucket, VersioningConfiguration={"Status": "Enabled"})


def warnings(caplog):
    return " ".join(each.message for each in caplog.records if each.name.startswith("specs."))


@pytest.mark.parametrize("versioned", [False, True])
def test_the_policy_is_enough_and_lets_no_record_be_deleted(s3, allow, caplog, versioned):
    prepare(s3, versioned=versioned)
    allow(POLICY)
    use_storage()
    assert warnings(caplog) == ""
    for alias, name in (("default", "attachments/a"), ("delivery", "spec/b.csv")):
        storage.write(name, b"kept", storage=alias)
        with pytest.raises(Refused, match="AccessDenied"), storage.explained("deleted from"):
            storage.backend(alias).delete(name)


@pytest.mark.parametrize("action", ACTIONS)
def test_each_permission_is_needed(s3, allow, caplog, action):
    policy = json.loads(POLICY)
    for statement in policy["Statement"]:
        statement["Action"] = [each for each in statement["Action"] if each != action]
    prepare(s3, versioned=action.endswith("Version"))
    allow(json.dumps(policy))
    with suppress(Refused):
        use_storage()
    assert re.search(r"\((403|AccessDenied)\)", warnings(caplog))
