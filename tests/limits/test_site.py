"""The site gives the command's refusals and notes."""

import pytest
from django.core.files.base import ContentFile

from derivations.actions import Unusable, check
from derivations.models import Formula
from pmxspec.readers import files
from tests.jobs.builds.test_builds import drafted
from tests.limits import cases


def built(client, author, run_tasks, arguments):
    spec = drafted(author, files.read(arguments[2]))
    source = ContentFile((arguments[4] / "ex.csv").read_bytes(), "ex.csv")
    form = {"version": "draft", "sources": [source], "endings": [".xpt", ".csv"]}
    response = client.post(f"/specs/{spec}/builds/", form)
    run_tasks()
    return client.get(response.url).text


def test_an_import_of_a_long_shared_text(as_user, author, tmp_path):
    path = cases.CASES["shared_text_in_a_specification"].write(tmp_path)[1]
    page = as_user(author).post("/import/", {"file": ContentFile(path.read_bytes(), "a.xlsx")})
    assert "5,120,000,000 characters, which is more than the limit" in page.text


def test_a_build_of_49_million_doses(as_user, author, run_tasks, tmp_path):
    arguments = cases.CASES["expanding_to_49_million_doses"].write(tmp_path)
    page = built(as_user(author), author, run_tasks, arguments)
    assert "49,000,000 records, which is more than the limit" in page


def test_a_built_csv_with_text_like_a_formula(as_user, author, run_tasks, tmp_path):
    arguments = cases.build(tmp_path, {"A": [-1, -2], "S": ["=1+1", "-3"]})
    page = built(as_user(author), author, run_tasks, arguments)
    assert "out.csv: 1 value starts like a spreadsheet’s formula" in page
    assert "in S (1). " in page


@pytest.mark.parametrize(
    ("columns", "said"),
    [(200_000, "Line 1 has 200,000 columns"), (501, "limit of 500 different columns")],
)
def test_an_import_of_a_wide_table(as_user, author, columns, said):
    text = ",".join(f"C{n}" for n in range(columns)) + "\n" + ",".join("1" * columns)
    page = as_user(author).post("/import/", {"file": ContentFile(text.encode(), "a.csv")})
    assert said in page.text


def test_a_library_formula_with_too_many_examples(db):
    with pytest.raises(Unusable, match=r"1,001 lines\. Keep at most 1,000"):
        check(Formula(name="f", examples="x=1 -> 1\n" * 1_001))
