"""Writes Define-XML 2.0: the file of version 2.1, less what that version added."""

from lxml import etree

from pmxspec.document import Edition, StudyEdition, standards
from pmxspec.writers import define_xml
from pmxspec.writers.define_xml.elements import NAMESPACES, Element
from pmxspec.writers.merging import Warn

_DEF = f"{{{NAMESPACES['def']}}}"
_NAMESPACE = "http://www.cdisc.org/ns/def/v2.0"
# An element's attributes that 2.0 lacks, and what to call them where they are a loss.
_ATTRIBUTES = {
    "ODM": {f"{_DEF}Context": ""},
    "MetaDataVersion": {f"{_DEF}CommentOID": "a comment on the study"},
    "ItemGroupDef": {
        **{f"{_DEF}StandardOID": "", f"{_DEF}IsNonStandard": ""},
        f"{_DEF}HasNoData": "“Has no data”",
    },
    "ItemRef": {f"{_DEF}HasNoData": "“Has no data”"},
    "CodeList": {
        **{f"{_DEF}StandardOID": "", f"{_DEF}IsNonStandard": ""},
        f"{_DEF}CommentOID": "comments on codelists",
    },
    "Origin": {"Source": "the source of an origin"},
    "PDFPageRef": {"Title": "the titles of page references"},
}


def render(edition: Edition) -> bytes:
    return define_xml.alone(render_study, edition)


def render_study(edition: StudyEdition, warn: Warn) -> bytes:
    root = define_xml.tree(edition, warn)
    lost = [*_standard(root, warn), *_classes(root), *_origins(root)]
    for tag, attributes in _ATTRIBUTES.items():
        for element in root.iter(f"{{*}}{tag}"):
            lost += [what for name, what in attributes.items() if element.attrib.pop(name, None)]
    used = {element.get(f"{_DEF}CommentOID") for element in root.iter()}
    for comment in list(root.iter(f"{_DEF}CommentDef")):
        if comment.get("OID") not in used:
            _remove(comment)
    for what in filter(None, dict.fromkeys(lost)):
        warn(f"Define-XML 2.0 has no place for {what}.")
    # The first mention of the namespace is its declaration on the root.
    content = etree.tostring(root).replace(NAMESPACES["def"].encode(), _NAMESPACE.encode(), 1)
    parser = etree.XMLParser(resolve_entities=False, huge_tree=True)
    return define_xml.serialised(etree.fromstring(content, parser), "define2-0.xsl")


def _standard(root: Element, warn: Warn) -> list[str]:
    metadata = next(root.iter("{*}MetaDataVersion"))
    listed = list(metadata.iter(f"{_DEF}Standard"))
    guide = next((each for each in listed if each.get("Type") == "IG"), None)
    if guide is None:
        warn("Define-XML 2.0 needs a standard, and the study names none: it says “Not specified”.")
    stated = (
        {"Name": "Not specified", "Version": "Not specified"} if guide is None else guide.attrib
    )
    metadata.set(f"{_DEF}DefineVersion", "2.0.0")
    metadata.set(f"{_DEF}StandardName", standards.before_2_1(stated["Name"]))
    metadata.set(f"{_DEF}StandardVersion", stated["Version"])
    for listing in metadata.findall(f"{_DEF}Standards"):
        _remove(listing)
    lost = [
        f"the standard {s.get('PublishingSet') or s.get('Name')} {s.get('Version')}"
        for s in listed
        if s is not guide
    ]
    return lost + ["comments on standards"] * any(s.get(f"{_DEF}CommentOID") for s in listed)


def _classes(root: Element) -> list[str]:
    lost = []
    for group in root.iter("{*}ItemGroupDef"):
        for kind in group.findall(f"{_DEF}Class"):
            group.set(f"{_DEF}Class", kind.attrib["Name"])
            lost += ["subclasses"] * len(kind)
            _remove(kind)
    return lost


def _origins(root: Element) -> list[str]:
    """The sources that the words CRF and eDT imply are no loss."""
    for origin in root.iter(f"{_DEF}Origin"):
        kind, source = origin.attrib["Type"], origin.get("Source")
        if kind == "Collected":
            origin.set("Type", "eDT" if source == "Vendor" else "CRF")
        if source in (("Vendor", "Investigator") if kind == "Collected" else ("Sponsor",)):
            del origin.attrib["Source"]
    further = [
        each for item in root.iter("{*}ItemDef") for each in item.findall(f"{_DEF}Origin")[1:]
    ]
    for origin in further:
        _remove(origin)
    return ["a second origin"] * len(further)


def _remove(element: Element) -> None:
    if (parent := element.getparent()) is not None:
        parent.remove(element)
