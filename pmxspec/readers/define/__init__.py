"""Reads Define-XML 1.0, 2.0 and 2.1, with analysis results metadata, valid or not.

`datasets`, `shared` and `results` each read a part of the file. `nodes` wraps its elements, and
`definitions` resolves its OIDs.
"""

import re

from pmxspec.document import Package
from pmxspec.readers.builder import PackageBuilder
from pmxspec.readers.define import results, shared
from pmxspec.readers.define.datasets import Datasets
from pmxspec.readers.define.definitions import Definitions
from pmxspec.readers.define.nodes import Node
from pmxspec.readers.errors import ReadError
from pmxspec.readers.reading import Notes
from pmxspec.readers.xml import Element

# These describe the file, and are made anew whenever one is written.
_OF_THE_FILE = (
    *("ODMVersion", "FileOID", "FileType", "CreationDateTime", "AsOfDateTime", "Context"),
    *("SourceSystem", "SourceSystemVersion", "schemaLocation"),
)


def read(element: Element, notes: Notes) -> tuple[str, Package]:
    root = Node(element)
    study = root.first("Study") if root.tag.upper() == "ODM" else None
    metadata = study.first("MetaDataVersion") if study else None
    if not study or not metadata:
        raise ReadError(
            f"This XML file is not Define-XML: its root is {root.tag.rpartition('}')[2]}, and "
            "ODM with a Study and a MetaDataVersion is needed."
        )
    if not (groups := metadata.all("ItemGroupDef")):
        raise ReadError(f"{metadata.place()}: the file describes no dataset (no ItemGroupDef).")
    version = _version(element, metadata)
    builder = PackageBuilder(notes)
    known = Definitions(metadata, builder)
    shared.read_documents(metadata, known)
    shared.read_standards(metadata, known)
    shared.read_codelists(known)
    shared.read_methods(known)
    _read_study(root, study, metadata, known)
    datasets = Datasets(known, first_version=version == "1.0")
    for group in groups:
        datasets.read(group)
    results.read(metadata, known)
    root.report(notes)
    return f"Define-XML {version}".strip(), builder.package()


def _version(element: Element, metadata: Node) -> str:
    namespaces = " ".join(element.nsmap.values())
    found = re.search(r"/ns/def/v(\d\.\d)", namespaces)
    found = found or re.match(r"(\d\.\d)", metadata["DefineVersion"])
    return found[1] if found else ""


def _read_study(root: Node, study: Node, metadata: Node, known: Definitions) -> None:
    fields = known.assembly.study
    root.fill(fields, originator="Originator")
    root.ignore(*_OF_THE_FILE)
    study.ignore("OID")
    if names := study.first("GlobalVariables"):
        fields.read("name", names.text("StudyName"), names.place)
        fields.read("description", names.text("StudyDescription"), names.place)
        fields.read("protocol", names.text("ProtocolName"), names.place)
    metadata.ignore("OID", "DefineVersion")
    known.comment(fields, metadata)
    if root["SourceSystem"] == "pmxspec":
        metadata.ignore("Name", "Description")
        known.notes.add(metadata.place(), "Versions, status and signatures do not travel in files.")
        return
    for attribute in filter(metadata.__getitem__, ("Name", "Description")):
        fields.keep(f"MetaDataVersion{attribute}", metadata[attribute])
