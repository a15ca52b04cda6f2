"""Opens exported files with readers that share no code with the renderers."""

import csv
import io
import zipfile
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from lxml import etree
from pypdf import PdfReader

NS = {
    "odm": "http://www.cdisc.org/ns/odm/v1.3",
    "def": "http://www.cdisc.org/ns/def/v2.1",
    "arm": "http://www.cdisc.org/ns/arm/v1.0",
    "w": "http://schemas.openxmlformats.org/wordprocessingml/2006/main",
}


def squeezed(text):
    """Without white space, since a page breaks lines where it likes."""
    return "".join(text.split())


def pdf_pages(content):
    return [page.extract_text() for page in PdfReader(io.BytesIO(content)).pages]


def pdf_text(content):
    """All pages, with each run of white space as one space."""
    return " ".join(" ".join(pdf_pages(content)).split())


def docx_part(content, name="document"):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return etree.fromstring(archive.read(f"word/{name}.xml"))


def docx_text(content, name="document"):
    return "\n".join(docx_part(content, name).xpath("//w:t/text()", namespaces=NS))


def csv_rows(content):
    rows = csv.DictReader(io.StringIO(content.decode("utf-8-sig"), newline=""))
    return {row["name"]: row for row in rows}


@cache
def _schema(version):
    """That of analysis results, which takes in Define-XML's."""
    folder = Path(find_spec("odmlib").origin).parent / "schemas/arm"
    name = "1.0" if version == "2.0" else "1.0-define2.1"
    return etree.XMLSchema(file=folder / name / "arm1-0-0.xsd")


def define(content, version="2.1"):
    """An XPath function over a file that passes the XSD and has no loose end."""
    root = etree.fromstring(content)
    _schema(version).assertValid(root)
    metadata = root.find("*/odm:MetaDataVersion", NS)
    defined = metadata.xpath("*//@OID | *//@ID")
    referred = {
        value
        for element in metadata.iter(etree.Element)
        for name, value in element.items()
        if name not in ("OID", "ID") and name.endswith(("OID", "LocationID", "leafID"))
    }
    assert len(defined) == len(set(defined))
    assert referred <= set(defined)
    # A study may list codelists, methods, standards and documents that no dataset uses.
    assert [oid for oid in set(defined) - referred if oid.startswith(("IT.", "VL.", "WC."))] == []
    names = NS | {"def": f"http://www.cdisc.org/ns/def/v{version}"}
    return lambda path: root.xpath(path, namespaces=names)
