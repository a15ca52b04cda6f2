import builtins
import re
import subprocess
import sys
from ctypes.util import find_library
from io import BytesIO
from types import SimpleNamespace

import pytest
from pypdf import PdfReader

from pmxspec.document import Document, Edition
from pmxspec.writers import pdf
from pmxspec.writers.errors import RenderError
from tests import documents
from tests.pmxspec.writers.reading import pdf_pages, pdf_text

SIGNED = documents.signed(documents.awkward())


@pytest.fixture(scope="module")
def signed(pango):
    return pdf.render(SIGNED)


@pytest.fixture(scope="module")
def tall(pango):
    """A draft with a row that is several pages tall, and a path wider than the page."""
    notes = "\n".join(f"line{n}." for n in range(120))
    document = documents.with_variable(Document(), notes=notes, source="/folder" * 60)
    return pdf.render(Edition.of(document))


def test_awkward_text_survives(signed):
    text = pdf_text(signed)

    assert f"{documents.AWKWARD} Second line" in text
    assert f"Printed name {documents.NON_LATIN} User name approver" in text
    assert PdfReader(BytesIO(signed)).metadata.title == documents.AWKWARD


def test_every_page_is_a4_landscape_and_says_what_it_belongs_to(signed):
    pages, box = pdf_pages(signed), PdfReader(BytesIO(signed)).pages[0].mediabox

    assert (round(box.width), round(box.height)) == (842, 595)
    for number, page in enumerate(pages, 1):
        assert "ABC-123-PPK-CDISC-NSCLC-2026-01-15 · Version 1" in page
        assert f"SHA-256 {SIGNED.sha256[:12]}" in page
        assert f"Page {number} of {len(pages)}" in page
        assert "APPROVED" in page
        assert "DRAFT" not in page


def test_contents_links_and_bookmarks_lead_to_the_right_pages(signed):
    reader, pages = PdfReader(BytesIO(signed)), pdf_pages(signed)
    marks = [mark for x in reader.outline for mark in (x if isinstance(x, list) else [x])][1:]
    targets = dict.fromkeys(link["/Dest"] for link in reader.pages[0].annotations)
    links = [reader.named_destinations[target] for target in targets]

    assert {"Specification information", "Flags", "Signatures"} <= {mark.title for mark in marks}
    for mark, link in zip(marks, links, strict=True):
        index = reader.get_destination_page_number(mark)
        assert mark.title in pages[index]
        assert reader.get_destination_page_number(link) == index
        assert re.search(rf"{mark.title}[ .]+{index + 1}\b", pages[0])


def test_a_draft_says_so_on_every_page(tall):
    assert all("DRAFT" in page for page in pdf_pages(tall))
    assert "Not signed." in pdf_text(tall)


def test_a_tall_row_runs_on_under_repeated_headings(tall):
    pages = [page for page in pdf_pages(tall) if re.search(r"line\d", page)]

    assert len(pages) > 2
    assert "General information" in pages[0]
    assert all("Key Name Label Unit" in page for page in pages)
    assert re.findall(r"line(\d+)\.", " ".join(pages)) == [str(n) for n in range(120)]


def test_a_long_path_wraps(tall):
    pieces = [word for word in pdf_text(tall).split() if word.count("/") > 1]

    assert len(pieces) > 2
    assert "/folder" * 60 in pdf_text(tall).replace(" ", "")


def test_one_edition_always_gives_the_same_bytes(signed):
    assert pdf.render(SIGNED) == signed


def test_a_character_without_a_font_is_refused_by_name(pango):
    unassigned = "\U000d1234"
    with pytest.raises(RenderError, match=r"^Variables › X › Notes: .*U\+D1234.*fonts-noto"):
        pdf.render(Edition.of(documents.with_variable(Document(), notes=unassigned)))


def test_without_pango_the_message_says_how_to_install_it(monkeypatch):
    real = builtins.__import__

    def without_pango(name, *args, **kwargs):
        if name == "weasyprint":
            raise OSError("cannot load library 'libpango-1.0-0'")
        return real(name, *args, **kwargs)

    monkeypatch.setattr(builtins, "__import__", without_pango)
    with pytest.raises(RenderError, match="apt install libpango"):
        pdf.render(SIGNED)


def test_a_pango_that_is_too_old_gets_the_same_help(pango, monkeypatch):
    monkeypatch.setattr("weasyprint.text.ffi.pango", SimpleNamespace(pango_version=lambda: 14204))
    with pytest.raises(RenderError, match=r"1\.44 or newer.* is 1\.42\..*apt install.*On Windows"):
        pdf.render(SIGNED)


def test_a_library_that_lacks_a_function_gets_the_same_help(pango, monkeypatch):
    from weasyprint.text.ffi import ffi

    # Pango 1.42 fails as any library does that has no pango_context_set_round_glyph_positions.
    monkeypatch.setattr("weasyprint.text.line_break.pango", ffi.dlopen(find_library("m")))
    with pytest.raises(RenderError, match=r"too old.*apt install libpango"):
        pdf.render(SIGNED)


def test_weasyprint_prints_nothing_when_it_finds_no_pango():
    script = """if True:
        import sys, cffi
        from pmxspec.writers import errors, pdf

        def dlopen(self, name, flags):
            raise OSError(f"cannot load library {name}")

        cffi.FFI.dlopen = dlopen
        try:
            pdf.from_html("", [])
        except errors.RenderError as error:
            sys.exit(3 if "could not be loaded" in str(error) else 4)
    """
    result = subprocess.run([sys.executable, "-c", script], capture_output=True)
    assert (result.returncode, result.stdout, result.stderr) == (3, b"", b"")
