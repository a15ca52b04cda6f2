from pmxspec.document import Extra
from tests.jobs.builds.test_builds import csv, drafted
from tests.pmxspec.building.test_origins import ADSL


def test_the_page_says_what_was_not_understood_and_what_nonmem_gets(as_user, author, run_tasks):
    first, *others = ADSL.variables
    unread = first.replace(extras=[Extra(id="x", name="Codelist as given", value="see <plan>")])
    spec, client = drafted(author, ADSL.replace(variables=[unread, *others])), as_user(author)
    source = csv("dm", {"USUBJID": ["0 1"], "SEX": ["F"], "ARM": ["A"]})
    order = {"version": "draft", "sources": [source], "endings": [".xpt", "_nm.csv"]}
    response = client.post(f"/specs/{spec}/builds/", order)
    run_tasks()
    page = client.get(response.url).text
    assert "USUBJID: Codelist was not understood: “see &lt;plan&gt;”." in page
    assert "adsl_nm.csv: _ stands for all but letters, digits and .:+- in USUBJID." in page
