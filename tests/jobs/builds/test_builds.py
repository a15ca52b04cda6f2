import hashlib
import io
import os
import zipfile

import polars as pl
import pytest
from django.core.files.base import ContentFile
from django.db import connection
from django.utils import timezone

from audit import trail
from config.backup import archive as backup
from config.backup import restoring
from config.backup.verification import verify
from jobs.builds import tasks
from jobs.builds.models import KEPT_FOR, Build, Product
from pmxspec.document import Study
from specs.actions import creation
from studies import actions as studies
from tests.fixtures.specs import edit, started_build
from tests.pmxspec.building.test_origins import ADAE, ADSL, SOURCES


def csv(name, columns=None):
    return ContentFile(pl.DataFrame(columns or SOURCES[name]).write_csv().encode(), f"{name}.csv")


def zipped(name, *files):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for file in files:
            archive.writestr(f"../sdtm/{file.name}", file.read())
    return ContentFile(content.getvalue(), name)


def drafted(author, document):
    info = document.info.replace(compound="X", indication="Y", dataset_type="Blank")
    return creation.from_document(actor=author, document=document.replace(info=info))


@pytest.fixture
def adsl(author):
    return drafted(author, ADSL)


@pytest.fixture
def built(as_user, author, adsl, run_tasks):
    def run(*files, at=None, **given):
        client = as_user(author)
        given = {"version": "draft", "sources": files, "endings": [".xpt", ".csv"], **given}
        response = client.post(at or f"/specs/{adsl}/builds/", given)
        if response.status_code == 200:
            return response.text
        run_tasks()
        return client.get(response.url).text

    return run


def stored(tmp_path):
    return sorted(path.parent.name for path in tmp_path.glob("files/*/*"))


def test_pooled_sources_give_files_a_log_and_a_report_and_are_deleted(
    built, adsl, as_user, author, other_author, tmp_path
):
    second = csv("dm", {"USUBJID": ["03"], "SEX": ["<b>"], "ARM": ["C"]})
    page = built(zipped("one.zip", csv("dm"), csv("vs")), zipped("two.zip", second))
    for said in (
        "ADSL: 3 records, by a draft",
        "DM is stacked from one.zip/../sdtm/dm.csv, two.zip/../sdtm/dm.csv.",
        "<b>ITTFL</b> SUPPDM.QVAL is not among the sources.",
        "<td>&lt;b&gt;</td>",
        "In RECORDS, take the records of DM.",
        "Check report",
    ):
        assert said in page
    build = Build.objects.get()
    at = f"{build.get_absolute_url()}{build.products.get().pk}"
    file = as_user(author).get(f"{at}/.csv/").content
    assert file.splitlines()[1] == b"01,F,0,A,,,60,Two,,"
    assert as_user(author).get(f"{at}/_check.xlsx/").content.startswith(b"PK")
    assert as_user(author).get(f"{at}/.json/").status_code == 404
    assert as_user(other_author).get(f"{at}/.csv/").status_code == 404
    done, started = trail.about(adsl).order_by("-pk")[:2]
    assert f"adsl.csv: {hashlib.sha256(file).hexdigest()}" in done.details["files"]
    assert [each.partition(":")[0] for each in started.details["sources"]] == ["one.zip", "two.zip"]
    assert stored(tmp_path) == ["builds", "builds"]


def test_a_study_is_built_in_order_and_one_failure_spares_the_rest(built, author, adsl):
    study = studies.create(actor=author, details=Study(name="S"))
    broken = ADAE.replace(
        general={"dataset_name": "ADX"}, sources=[{"name": "XX", "texts": "USUBJID"}]
    )
    specs = [drafted(author, ADAE), drafted(author, broken), adsl]
    studies.add(actor=author, study=study, specs=specs)
    built(*map(csv, SOURCES), at=f"/studies/{study.pk}/builds/")
    build = Build.objects.get()
    products = {each.name: each for each in build.products.all()}
    assert (build.outcome, next(iter(products))) == ("2 of 3 datasets were built.", "ADSL")
    assert products["ADAE"].preview[2] == ["01", "2", "A", "Y"]
    assert "The source XX is not there" in products["ADX"].failure


@pytest.mark.parametrize(
    ("files", "said"),
    [
        (list, "Choose the files"),
        (lambda: [csv("dm"), csv("dm")], "Two files are called dm.csv"),
        (lambda: [ContentFile(b"x", "dm.pdf")], "dm.pdf is not XPT"),
        (lambda: [ContentFile(b"x", "a.zip")], "a.zip cannot be unpacked"),
        (lambda: [zipped("a.zip", ContentFile(bytes(11 * 2**20), "dm.csv"))], "unpacks to more"),
        (lambda: [ContentFile(bytes(2**20 + 1), "dm.csv")], "The limit is 1 MB"),
        (lambda: [ContentFile(b"\0\1\2", "dm.xpt")], "ADSL could not be built. dm.xpt: "),
        (lambda: [csv("ae")], "DM.USUBJID is not among the sources"),
    ],
)
def test_bad_sources_are_explained_and_not_kept(built, files, said, settings, tmp_path):
    settings.MAX_DATASET_MB = 1
    assert said in built(*files())
    assert stored(tmp_path) == []


def test_a_format_that_cannot_hold_it_spares_the_others(built, author, adsl):
    edit(author, adsl, general__dataset_name="SUBJECTLEVEL")
    assert "SUBJECTLEVEL cannot be written as XPT." in built(csv("dm"))
    assert list(Build.objects.get().products.get().files) == [".csv"]


def test_a_dataset_without_records_is_said_to_be_so(built):
    assert "no records" in built(ContentFile(b"USUBJID,SEX,ARM\n", "dm.csv"))


def test_it_is_of_the_draft_as_it_was_when_started(author, adsl, run_tasks):
    build = started_build(author, adsl, csv("dm"))
    edit(author, adsl, **{f"variables__{ADSL.variables[0].id}__predecessor": "DM.ARM"})
    run_tasks()
    assert build.products.get().preview[1][0] == "01"


def test_the_data_goes_when_asked_or_after_a_week(
    built, as_user, author, tmp_path, django_capture_on_commit_callbacks
):
    built(csv("dm"))
    with django_capture_on_commit_callbacks(execute=True):
        as_user(author).post(f"/builds/{Build.objects.get().pk}/delete/")
    assert (Build.objects.count(), stored(tmp_path)) == (0, [])
    built(csv("dm"))
    for path in tmp_path.glob("files/*/*"):
        os.utime(path, (0, 0))
    tasks.sweep()
    assert len(stored(tmp_path)) == 2
    Build.objects.update(requested_at=timezone.now() - KEPT_FOR)
    tasks.sweep()
    assert (Build.objects.count(), stored(tmp_path)) == (0, [])


def test_a_backup_has_no_builds_and_a_restored_site_numbers_on(
    transactional_db, author, adsl, run_tasks, tmp_path, monkeypatch
):
    first = started_build(author, adsl, csv("dm"))
    run_tasks()
    with (path := tmp_path / "backup.zip").open("wb") as file:
        backup.write(file)
    connection.cursor().execute("ALTER SEQUENCE builds_build_id_seq RESTART")
    monkeypatch.setattr(restoring, "_has_users", lambda: False)
    restoring.restore(path)
    assert (Build.objects.count(), Product.objects.count()) == (0, 0)
    assert started_build(author, adsl, csv("dm")).pk == first.pk + 1
    assert verify().faults == []
