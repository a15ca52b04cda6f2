import base64
import errno
import hashlib
import os
import threading
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import timedelta
from pathlib import Path
from types import SimpleNamespace

import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import storages
from django.db import connection
from django.utils import timezone

from config.backup import restoring
from exports import actions
from exports.directories import making
from exports.handover import hand_over
from exports.stored import File
from pmxspec.formats import FORMATS
from specs import storage
from specs.actions.guards import Refused

SMALL, LARGE = 10, 16 * 2**20 + 1
sizes = pytest.mark.parametrize("size", [SMALL, LARGE])


def honours(request):
    return None


def ignores(request):
    del request.headers["If-None-Match"]


def ignores_for_parts(request):
    if request.command == "POST":
        ignores(request)


def refuses(request):
    return request.error(501, "NotImplemented") if "If-None-Match" in request.headers else None


def at_once(*jobs):
    def run(job):
        try:
            return job()
        finally:
            connection.close()

    with ThreadPoolExecutor(len(jobs)) as pool:
        return list(pool.map(run, jobs))


def digests(objects):
    return {name: hashlib.sha256(content).hexdigest() for name, content in objects.items()}


@pytest.mark.parametrize(
    ("kind", "size"),
    [
        *((kind, SMALL) for kind in (honours, ignores, refuses)),
        *((kind, LARGE) for kind in (honours, ignores, ignores_for_parts)),
    ],
)
def test_two_workers_that_both_find_a_key_free_both_keep_their_file(db, store, kind, size, caplog):
    both = threading.Barrier(2)

    def behaviour(request):
        if request.command == "HEAD" and request.path.endswith("/a.bin") and not both.broken:
            answer = request.forward()
            with suppress(threading.BrokenBarrierError):
                both.wait(30)
            both.abort()
            return answer
        return kind(request)

    store.behaviour = behaviour
    one, two = b"1" * size, b"2" * size
    names = at_once(lambda: storage.write("a.bin", one), lambda: storage.write("a.bin", two))
    assert "a.bin" in names
    expected = {f"files/{names[0]}": one, f"files/{names[1]}": two}
    assert (len(expected), digests(store.objects())) == (2, digests(expected))
    assert store.unfinished() == []
    assert ("has no conditional writes" in caplog.text) == (kind in (ignores, refuses))


def test_a_store_without_the_condition_is_written_under_a_lock_on_the_key(db, store):
    held = []

    def count_locks():
        with connection.cursor() as cursor:
            cursor.execute("SELECT count(*) FROM pg_locks WHERE locktype = 'advisory'")
            return cursor.fetchone()[0]

    def behaviour(request):
        if not request.is_probe:
            held.extend(at_once(count_locks))
        return ignores(request)

    store.behaviour = behaviour
    assert storage.create("a", b"one")
    assert (held, count_locks()) == ([1, 1], 0)


@sizes
def test_a_write_whose_answer_is_lost_is_stored_once(store, size):
    def behaviour(request):
        if request.commits and not request.is_probe:
            request.forward()
            # S3 has forgotten a completed upload, where moto would answer as before.
            gone = request.error(404, "NoSuchUpload")
            store.behaviour = lambda again: gone if "uploadId=" in again.path else None
            return "lost"
        return None

    store.behaviour = behaviour
    assert storage.write("a", bytes(size)) == "a"
    assert digests(store.objects()) == digests({"files/a": bytes(size)})


@sizes
def test_a_write_that_meets_a_conflict_starts_again(store, size):
    def behaviour(request):
        if request.commits and not request.is_probe:
            store.behaviour = honours
            return request.error(409, "ConditionalRequestConflict")
        return None

    store.behaviour = behaviour
    assert storage.write("a", bytes(size)) == "a"
    assert digests(store.objects()) == digests({"files/a": bytes(size)})
    begun = [each for each in store.seen if each.path.endswith("/a?uploads")]
    assert (len(begun), store.unfinished()) == (2 * (size == LARGE), [])


def test_conflicts_without_end_are_reported(store, monkeypatch):
    monkeypatch.setattr("specs.s3_storage._PAUSES", (0, 0))
    store.behaviour = lambda r: r.commits and r.error(409, "ConditionalRequestConflict")
    with pytest.raises(storage.StorageFailed, match="files/a kept getting in the way"):
        storage.write("a", b"one")


def test_a_store_that_is_down_is_not_taken_for_one_without_the_condition(store):
    store.behaviour = lambda request: request.commits and request.error(403, "AccessDenied")
    with pytest.raises(storage.StorageFailed, match="AccessDenied"):
        storage.write("a", b"one")
    store.behaviour = honours
    storage.write("a", b"one")
    assert store.seen[-1].headers["If-None-Match"] == "*"


@sizes
def test_a_store_that_knows_only_md5_takes_and_gives_files(store, size):
    def behaviour(request):
        if any("checksum" in name.lower() or "trailer" in name.lower() for name in request.headers):
            return request.error(400, "InvalidArgument")
        md5 = base64.b64encode(hashlib.md5(request.body, usedforsecurity=False).digest()).decode()
        if request.command == "PUT" and request.headers["Content-MD5"] != md5:
            return request.error(400, "BadDigest")
        return None

    store.behaviour, content = behaviour, os.urandom(size)
    storage.read(storage.write("a", content), hashlib.sha256(content).hexdigest())
    making.make("a", ["b"])
    assert set(store.objects()) == {"files/a", "directories/a/", "directories/a/b/"}


def test_a_folder_in_a_bucket_leaves_what_has_its_key(s3, store):
    client, bucket = s3
    client.put_object(Bucket=bucket, Key="directories/a/", Body=b"theirs")
    making.make("a", ["b"])
    assert store.objects() == {"directories/a/": b"theirs", "directories/a/b/": b""}


def test_every_object_is_encrypted_with_the_key_that_is_set(s3, configure):
    client, bucket = s3
    storage.write("earlier", b"")
    configure(PMXSPEC_S3_KMS_KEY_ID="alias/specs")
    storage.write("small", b"1")
    storage.write("large", bytes(LARGE), storage="delivery")
    making.make("a", [])
    for key in ("files/small", "deliveries/large", "directories/a/"):
        found = client.head_object(Bucket=bucket, Key=key)
        assert (found["ServerSideEncryption"], found["SSEKMSKeyId"]) == ("aws:kms", "alias/specs")


@pytest.mark.parametrize("kind", [honours, refuses])
def test_a_store_that_ignores_the_key_gets_no_file(db, store, configure, kind):
    def behaviour(request):
        del request.headers["x-amz-server-side-encryption"]
        return kind(request)

    store.behaviour = behaviour
    configure(PMXSPEC_S3_KMS_KEY_ID="alias/specs")
    for _ in range(2):
        with pytest.raises(storage.StorageFailed, match=r"not encrypt .* PMXSPEC_S3_KMS_KEY_ID"):
            storage.write("a", b"private")
    assert store.objects() == {}


def test_deleting_leaves_no_old_version_or_says_so(s3, store, caplog):
    client, bucket = s3
    client.put_bucket_versioning(Bucket=bucket, VersioningConfiguration={"Status": "Enabled"})
    storages["default"].delete(storage.write("a", b"private"))
    assert "Versions" not in client.list_object_versions(Bucket=bucket, Prefix="files/a")
    assert "old version" not in caplog.text

    store.behaviour = lambda r: "versionId" in r.path and r.error(403, "AccessDenied")
    storages["default"].delete(storage.write("a", b"private"))
    assert store.objects() == {}
    assert "may keep files/a as an old version" in caplog.text


def test_the_parts_of_an_upload_that_was_killed_are_discarded(s3, store):
    client, bucket = s3
    for key in ("files/checks/a", "files/checks-of-others/a"):
        client.create_multipart_upload(Bucket=bucket, Key=key)
    begun = store.unfinished()[0]["Initiated"]
    storage.backend().discard_unfinished("checks", begun - timedelta(minutes=1))
    assert len(store.unfinished()) == 2
    storage.backend().discard_unfinished("checks", begun + timedelta(minutes=1))
    assert [each["Key"] for each in store.unfinished()] == ["files/checks-of-others/a"]


def test_a_partial_file_on_disk_is_discarded_once_it_is_old(tmp_path):
    whole = tmp_path / "files" / storage.write("checks/a", b"1")
    partial = whole.with_name(".partial-0")
    partial.touch()
    storage.backend().discard_unfinished("checks", timezone.now() - timedelta(minutes=1))
    assert partial.exists()
    storage.backend().discard_unfinished("checks", timezone.now() + timedelta(minutes=1))
    assert list(whole.parent.iterdir()) == [whole]


@pytest.mark.parametrize("has_links", [True, False])
def test_a_file_that_appears_on_disk_at_the_last_moment_is_kept(tmp_path, monkeypatch, has_links):
    theirs, link = tmp_path / "files/a.txt", os.link

    def late(source, target):
        if not theirs.exists():
            theirs.write_bytes(b"theirs")
        if not has_links:
            raise OSError(errno.EOPNOTSUPP, "Operation not supported")
        link(source, target)

    monkeypatch.setattr(os, "link", late)
    name = storages["default"].save("a.txt", ContentFile(b"ours"))
    found = {path.name: path.read_bytes() for path in theirs.parent.iterdir()}
    assert (len(found), found) == (2, {"a.txt": b"theirs", name: b"ours"})


@pytest.fixture
def deliver(programmer, spec, run_tasks):
    def run():
        delivery = actions.deliver(actor=programmer, version=spec.latest, format_=FORMATS["json"])
        run_tasks()
        delivery.refresh_from_db()
        return Path(delivery.location)

    return run


def test_a_delivery_never_lands_beside_the_checksum_of_another_file(deliver):
    first = deliver()
    first.unlink()
    Path(f"{first}.sha256").write_text("of another file")
    second = deliver()
    digest = hashlib.sha256(second.read_bytes()).hexdigest()
    assert Path(f"{second}.sha256").read_text() == f"{digest}  {second.name}\n"
    assert not first.exists()


def test_a_delivery_under_another_name_is_not_copied_again(deliver):
    first = deliver()
    first.write_text("somebody's own")
    assert deliver() == deliver() != first


def test_deliveries_at_the_same_time_each_get_their_own_checksum(store):
    contents = [b"one", b"one", b"two", b"three"]
    places = at_once(*(lambda c=c: hand_over("spec", File("a.csv", c)) for c in contents))
    objects = store.objects()
    assert (places[0], len(objects)) == (places[1], 6)
    for place, content in zip(places, contents, strict=True):
        key = place.split("/", 3)[3]
        listing = f"{hashlib.sha256(content).hexdigest()}  {Path(key).name}\n"
        assert (objects[key], objects[f"{key}.sha256"].decode()) == (content, listing)


def test_a_restore_stops_at_a_name_that_is_taken_and_leaves_no_stray_copy(store, tmp_path):
    storage.write("same", b"ours")
    storage.write("other", b"theirs")
    with zipfile.ZipFile(tmp_path / "backup.zip", "w") as archive:
        for name in ("same", "new", "other"):
            archive.writestr(f"default/{name}", b"ours")
        with pytest.raises(Refused, match="another file named other"):
            restoring._put_files(archive, SimpleNamespace(sha256=archive.namelist()))
    expected = {"files/same": b"ours", "files/new": b"ours", "files/other": b"theirs"}
    assert store.objects() == expected
