from lxml import html as lxml_html

from pmxspec.document import Document, Edition
from pmxspec.writers import html
from tests import documents


def body(document, **options):
    return lxml_html.fromstring(html.render_body(documents.signed(document), **options))


def test_the_body_is_the_five_sections_and_no_signature():
    page = body(documents.complete())

    assert page.get("class") == "document"
    assert page.xpath("section/@id") == [
        "section-information",
        "section-general",
        "section-structure",
        "section-derivations",
        "section-confirmations",
    ]
    assert documents.NON_LATIN not in page.text_content()
    assert not page.xpath("//h1 | //style | //script | //@style")


def test_rows_carry_their_path_and_no_id_repeats():
    page = body(documents.complete())

    for path, text in {"variables.wt": "WT", "derivations.d1": "BMI", "flags.f2": "2"}.items():
        row = page.get_element_by_id(f"row-{path}")
        assert row.get("data-path") == path
        assert text in row.xpath("td/text()")
    ids = page.xpath("//@id")
    assert len(ids) == len(set(ids))


def test_text_stays_text_with_its_line_breaks():
    markup = '<img src="x"></td><script>'
    page = body(documents.with_variable(documents.awkward(), id="y", notes=markup))

    assert {documents.AWKWARD, documents.NON_LATIN, markup} <= set(page.xpath("//td/text()"))
    assert f"{documents.AWKWARD}\nSecond line" in page.xpath("//p/text()")
    assert not page.xpath("//img | //script")


def test_an_attachment_is_a_link_only_where_there_is_an_address():
    page = body(documents.awkward(), file_url=lambda file: f'/files/{file.sha256}?a="&b')

    assert [(link.text, link.get("href")) for link in page.xpath("//a")] == [
        ("письмо.txt", f'/files/{"a" * 64}?a="&b')
    ]
    assert not body(documents.awkward()).xpath("//a")


def test_blank_rows_render_and_every_table_fills_its_width():
    tables = ("studies", "variables", "codelists", "derivations", "flags", "confirmations")
    edition = Edition.of(Document(**{table: [{}] for table in tables}))
    groups = lxml_html.fromstring(html.render_body(edition)).xpath("//colgroup")

    widths = [sum(float(width[:-1]) for width in group.xpath("col/@width")) for group in groups]
    assert [round(width) for width in widths] == [100] * len(tables)
