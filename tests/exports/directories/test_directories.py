import os

import pytest
from django.core.exceptions import ValidationError

from config.storages import directory_storage
from exports.directories import actions
from exports.directories.models import DirectoryRequest, Layout
from specs.actions.guards import Refused

VALUES = {"compound": "ABC-123", "analysis": "pop PK 1.0"}


@pytest.fixture
def layout(db):
    folders = "data/derived\r\n\r\n {analysis} runs/ "
    return Layout.objects.create(name="PK", path="{compound}/{analysis}", folders=folders)


@pytest.fixture
def root(tmp_path):
    (tmp_path / "directories").mkdir()
    return tmp_path / "directories"


@pytest.fixture
def accepted(author, admin, layout, mail):
    def run():
        request = DirectoryRequest.objects.first()
        request = request or actions.ask(actor=author, layout=layout, values=VALUES)
        mail()
        actions.accept(actor=admin, request=request)
        return mail(), DirectoryRequest.objects.get()

    return run


def tree(folder):
    return sorted(str(path.relative_to(folder)) for path in folder.rglob("*"))


def test_nothing_is_made_until_it_is_accepted(author, admin, layout, root, mail, accepted):
    actions.ask(actor=author, layout=layout, values=VALUES, note="Soon, please")
    assert "Soon, please" in mail()["admin"].body
    assert tree(root) == []
    Layout.objects.update(folders="changed/since")

    sent, request = accepted()
    assert tree(root / "ABC-123/pop PK 1.0") == ["data", "data/derived", "pop PK 1.0 runs"]
    assert (request.status, request.result) == ("created", f"{root}/ABC-123/pop PK 1.0")
    assert request.result in sent["author"].body
    with pytest.raises(Refused, match="created already"):
        accepted()


def test_new_folders_are_as_open_as_their_parent_and_old_ones_stay(root, accepted):
    (root / "ABC-123").mkdir()
    (root / "ABC-123").chmod(0o2775)
    (root / "ABC-123/keep").write_text("x")
    before = os.umask(0o077)
    try:
        accepted()
    finally:
        os.umask(before)
    assert (root / "ABC-123/pop PK 1.0/data/derived").stat().st_mode & 0o7777 == 0o2775
    assert (root / "ABC-123/keep").read_text() == "x"


def test_a_link_is_not_followed_out_of_the_root(root, tmp_path, accepted):
    (tmp_path / "outside").mkdir()
    (root / "ABC-123").symlink_to(tmp_path / "outside")
    sent, request = accepted()
    assert (request.status, tree(tmp_path / "outside")) == ("failed", [])
    assert "“ABC-123” is a file or a link" in sent["admin"].body
    (root / "ABC-123").unlink()
    assert accepted()[1].status == "created"


def test_in_a_bucket(s3, accepted):
    client, bucket = s3
    assert accepted()[1].result == f"s3://{bucket}/directories/ABC-123/pop PK 1.0"
    made = client.list_objects_v2(Bucket=bucket, Prefix="directories")["Contents"]
    assert [item["Key"] for item in made] == [
        f"directories/ABC-123/pop PK 1.0/{folder}"
        for folder in ("", "data/derived/", "pop PK 1.0 runs/")
    ]


def test_a_root_on_disk_wins_over_the_bucket(s3, monkeypatch, tmp_path):
    monkeypatch.setenv("PMXSPEC_DIRECTORY_ROOT", str(tmp_path))
    assert directory_storage("")["OPTIONS"] == {"location": tmp_path}


@pytest.mark.parametrize(
    "value",
    [
        "..",
        ".",
        "",
        "../x",
        "/etc",
        "a/b",
        "a\\b",
        "a\0",
        "a\n",
        ".git",
        "a.",
        "-rf",
        "∕",
        "x" * 81,
    ],
)
def test_a_value_is_one_plain_name(author, layout, value):
    with pytest.raises(Refused):
        actions.ask(actor=author, layout=layout, values={**VALUES, "analysis": value})


@pytest.mark.parametrize("field", ["path", "folders"])
@pytest.mark.parametrize("pattern", ["../{a}", "/{a}", "a//b", "{a}/..", "{a.b}", "{A", "c:\\x"])
def test_a_layout_cannot_lead_out(admin, field, pattern):
    with pytest.raises(ValidationError) as refusal:
        actions.save_layout(actor=admin, layout=Layout(name="L", **{"path": "a", field: pattern}))
    assert list(refusal.value.message_dict) == [field]


def test_one_path_is_requested_once_unless_declined(as_user, author, admin, layout, mail):
    request = actions.ask(actor=author, layout=layout, values=VALUES)
    again = {**VALUES, "compound": "abc-123"}
    assert "requested already" in as_user(author).post(f"/directories/new/{layout.pk}/", again).text
    actions.decline(actor=admin, request=request, reason="Use the code name")
    assert "Use the code name" in mail()["author"].body
    assert actions.ask(actor=author, layout=layout, values=again).status == "requested"


def test_others_do_not_see_a_request(as_user, author, other_author, layout):
    request = actions.ask(actor=author, layout=layout, values=VALUES)
    assert "ABC-123" not in as_user(other_author).get("/directories/").text
    assert as_user(other_author).get(f"/directories/{request.pk}/").status_code == 404
