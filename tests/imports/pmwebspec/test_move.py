import gzip
from datetime import date

import pytest

from accounts.models import User
from audit.models import Event
from config.commands.migrate_pmwebspec import move
from pmxspec.readers.errors import ReadError
from pmxspec.readers.pmwebspec import dump
from reviews.models import Signature
from specs.models import Attachment, Specification, Version
from tests.fixtures.specs import edit

ID = "A 1-PPK-CDISC-X-2020-01-02-05:34:04pm"
DUMP = rf"""-- MySQL dump 10.13
/*!40101 SET NAMES utf8 */;
CREATE TABLE `user_spec` (`spec_id` varchar(100), `created_by` text, `compound` text,
  `type` text, `creation_date` text, `approved` int(2) COMMENT 'a, b; c', `approved_by` text,
  `removed` int, PRIMARY KEY (`spec_id`));
INSERT INTO `user_spec` VALUES ('{ID}','ada author','A 1','PPK-CDISC','2020-01-02',0,'',0);
INSERT INTO spec_general (spec_id, version_id, revised_by, modification_date, spec_status) VALUES
('{ID}',1,'Bo Chen','2020-01-03 10:00',0),('{ID}',3,'Ada Author','2020-02-03',1);
INSERT INTO dataset_structure (spec_id, version_id, var_name, var_type, var_notes) VALUES
('{ID}',1,'Z','Num','It''s \"Âµ\"); -- \\\r\nno'),('{ID}',1,'A','Char',NULL),
('{ID}',3,'A','Char',''),('{ID}',1,'SHORT'),('other',1,'A','Num','');
INSERT INTO files (spec_id, confirmed, name, documents) VALUES ('{ID}','Agreed','a.bin',0x00FF27);
-- Dump completed on 2020-03-01
"""


def run(text=DUMP, dry_run=False):
    return dict(move(dump.read(text.encode()), None, dry_run=dry_run))


@pytest.fixture(scope="module")
def sample(shared):
    return dump.read((shared / "corpus/pmwebspec/specs_dump.sql").read_bytes())


def test_the_sample_comes_over_once(sample, shared, ppk, author, as_user, mail, capsys):
    assert move(sample, None, dry_run=True) == {"moved": 5}
    assert (Specification.objects.count(), User.objects.count()) == (0, 1)
    assert move(sample, None, dry_run=False) == {"moved": 5}
    events = Event.objects.count()
    assert move(sample, None, dry_run=False) == {"moved before": 5}
    assert (Version.objects.count(), Event.objects.count(), mail()) == (6, events, {})
    assert capsys.readouterr().out.count("corrupt: Line 289, table dataset_structure") == 3

    # What PmWebSpec itself wrote for these two, but for the line that it leaves empty.
    client, criteria = as_user(author), b"Studies 001 and 002, all cohorts"
    for compound, name in {"ABC-123": "spec.csv", "EDGE-1": "edge.csv"}.items():
        spec = Specification.objects.get(compound=compound)
        content = client.get(f"/specs/{spec}/v1/export/pmwebspec-csv/").content
        assert content.replace(criteria, b"") == (shared / "corpus/pmwebspec" / name).read_bytes()

    assert (spec.status, Signature.objects.count()) == ("submitted", 0)
    assert "records an approval by Test User" in client.get(spec.get_absolute_url()).text
    assert spec.slug in client.get("/specs/", {"id": spec.move.original_id}).text
    document = Specification.objects.get(compound="ABC-123").latest.document
    assert document.methods()["EGFRBL"].endswith("if age<=18")
    assert [flag.number for flag in document.flags] == [1, 2, 3, 4, 5, 6]
    assert document.clinical_sources[0].sdtm_path == "/sdtm"
    assert (document.pk_sources[0].lock_type, document.libraries[0].name) == ("Final", "sdtm")
    assert document.missing_data.startswith("MISSINGTEXT")
    corrupt = Specification.objects.get(compound="SEP-1")
    assert "lack 11 rows" in client.get(corrupt.get_absolute_url()).text
    assert "| USUBJID |" in corrupt.latest.document.general.extras[0].value


def test_versions_drafts_authors_and_files(author, as_user):
    read = dump.read(gzip.compress(DUMP.encode()))
    assert read.orphans == ["Line 11, table dataset_structure: there is no specification other."]
    assert "it has 3 values for 5 columns" in read.specifications[0].corrupt[0]
    run()
    spec = Specification.objects.get(slug="A-1-PPK-CDISC-X-2020-01-02-05-34-04pm")
    version, draft = spec.latest, spec.draft.document

    assert [(v.name, v.notes) for v in version.document.variables] == [
        ("Z", 'It\'s "µ"); -- \\\nno'),
        ("A", ""),
    ]
    assert (spec.created_by, version.submitted_at.date()) == (author, date(2020, 1, 3))
    assert (version.submitted_by.name, version.submitted_by.is_active) == ("Bo Chen", False)
    assert (draft.info.version, draft.confirmations[0].note) == (3, "Agreed")
    address = f"/specs/{spec}/files/{Attachment.objects.get().sha256}/"
    assert as_user(author).get(address).content == b"\0\xff'"


def test_a_later_dump_adds_what_is_new_unless_both_sides_changed(author, as_user, capsys):
    run()
    later = DUMP.replace("'2020-02-03',1", "'2020-02-03',0").replace("0,'',0", "1,'Noor',1")
    assert run(later) == {"brought up to date": 1}
    spec = Specification.objects.get()
    assert (spec.latest.number, spec.open_draft, spec.archived) == (3, None, True)
    assert spec.move.approved_by == "Noor"
    assert "Z" in as_user(author).get(f"/specs/{spec}/changes/?to=3").text

    assert run(later.replace("'Z'", "'Y'")) == {"left out": 1}
    assert "Version 1 in the dump is not the one that was moved" in capsys.readouterr().out


def test_work_done_here_is_never_overwritten(author):
    run()
    spec = Specification.objects.get()
    edit(author, spec, general__title="Mine")
    assert run() == {"moved before": 1}
    assert run(DUMP.replace("3,'A'", "3,'B'")) == {"left out": 1}
    assert Specification.objects.get().draft.document.general.title == "Mine"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (DUMP[:-40].encode(), "so it was cut off"),
        (DUMP[20 : DUMP.index("SHORT")].encode(), "quotation in line 10 is never closed"),
        (gzip.compress(DUMP.encode())[:-30], "damaged"),
        (DUMP.encode("utf-16"), "--result-file"),
        (b"INSERT INTO user_spec VALUES (1);", "--no-create-info"),
        (b"SELECT 1;", "it has no user_spec"),
    ],
    ids=range(6),
)
def test_refusals(content, message):
    with pytest.raises(ReadError, match=message):
        dump.read(content)
