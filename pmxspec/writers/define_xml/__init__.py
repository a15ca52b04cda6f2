"""Writes Define-XML 2.1, for a study or for the one dataset of a specification.

`groups` writes the datasets, `items` their variables, `shared` what they share, and `results` the
analysis results. `definitions` collects all of it, and `elements` makes the XML.
"""

import re
from collections.abc import Callable
from html import escape

from lxml import etree

from pmxspec.document import Edition, Package, StudyEdition
from pmxspec.version import VERSION
from pmxspec.writers.define_xml import groups, results, shared
from pmxspec.writers.define_xml.definitions import Definitions
from pmxspec.writers.define_xml.elements import LANGUAGE, Element, element, oid, prose
from pmxspec.writers.define_xml.items import Items
from pmxspec.writers.merging import Warn
from pmxspec.writers.repairs import repaired
from pmxspec.writers.stamp import labelled, study_stamp

_LANGUAGE_TAG = re.compile(r"[A-Za-z]{2,3}(-[A-Za-z0-9]{1,8})*")


def render(edition: Edition) -> bytes:
    return alone(render_study, edition)


def alone(write: Callable[[StudyEdition, Warn], bytes], edition: Edition) -> bytes:
    """The file of one dataset. A download can show no warnings, so they end it as comments."""
    warnings: list[str] = []
    content = write(StudyEdition.alone(edition), warnings.append)
    texts = (re.sub("-(?=-)", "- ", escape(text, quote=False)) for text in dict.fromkeys(warnings))
    return content + "".join(f"<!-- {text} -->\n" for text in texts).encode()


def render_study(edition: StudyEdition, warn: Warn) -> bytes:
    return serialised(tree(edition, warn), "define2-1.xsl")


def serialised(root: Element, stylesheet: str) -> bytes:
    etree.cleanup_namespaces(root, keep_ns_prefixes=["def", "xlink"])
    prologue = (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        f'<?xml-stylesheet type="text/xsl" href="{stylesheet}"?>\n'
    )
    return prologue.encode() + etree.tostring(root, encoding="UTF-8", pretty_print=True)


def tree(edition: StudyEdition, warn: Warn) -> Element:
    package = repaired(edition.package, warn)
    study, (name, version, number) = package.study, _names(package)
    documents = package.datasets
    included = dict.fromkeys(each for document in documents for each in document.study_names())
    compounds = dict.fromkeys(filter(None, (document.info.compound for document in documents)))
    called = study.name or ", ".join(included or compounds) or "Not specified"
    title = documents[0].general.title if len(documents) == 1 else ""
    metadata = _metadata(package, warn)
    stated = {row.name: row.value for row in study.extras}
    facts = [stated.get("MetaDataVersionDescription", ""), *labelled(study_stamp(edition))]
    metadata.attrib.update(
        {
            "OID": oid("MDV", edition.sha256),
            "Name": stated.get("MetaDataVersionName") or version,
            "Description": prose(list(filter(None, facts))),
        }
    )
    root = element(
        "ODM",
        element(
            "Study",
            element(
                "GlobalVariables",
                element("StudyName", text=called),
                element("StudyDescription", text=study.description or title or called),
                element("ProtocolName", text=study.protocol or called),
            ),
            metadata,
            OID=oid("STDY", name),
        ),
        ODMVersion="1.3.2",
        FileType="Snapshot",
        FileOID=oid("DEF", name, number, edition.status),
        CreationDateTime=edition.last_event().isoformat(timespec="seconds"),
        Originator=study.originator or None,
        SourceSystem="pmxspec",
        SourceSystemVersion=VERSION,
        # "Submission" promises a whole study's file, with its terminology versions.
        def_Context="Submission" if _is_complete(edition, package) else "Other",
    )
    if _LANGUAGE_TAG.fullmatch(study.language):
        for translation in root.iter("{*}TranslatedText"):
            translation.set(LANGUAGE, study.language)
    return root


def _metadata(package: Package, warn: Warn) -> Element:
    study = package.study
    definitions = Definitions(study, warn)
    datasets: list[Items] = []
    for document in package.datasets:
        datasets.append(Items(document, definitions, datasets))
    for items in datasets:
        groups.define(items)
    definitions.shared.add_spares(package)
    shared.define_codelists(definitions)
    shared.define_methods(definitions)
    lists = [shared.standards(definitions), *shared.documents(definitions)]
    displays = results.displays(definitions)
    comment = definitions.comment("STUDY", study.comment, study.comment_links)
    return element(
        "MetaDataVersion",
        *lists,
        *definitions.in_schema_order(),
        displays,
        OID="",
        Name="",
        def_DefineVersion="2.1.9",
        def_CommentOID=comment,
    )


def _names(package: Package) -> tuple[str, str, str]:
    """What the file is of, that with its version in words, and the number of the version."""
    if package.has_study or not package.datasets:
        name = package.study.name or "study"
        return name, f"{name}, data definitions", "0"
    info = package.datasets[0].info
    name = info.spec_id or "specification"
    return name, f"{name}, version {info.version}" if info.version else name, str(info.version or 0)


def _is_complete(edition: StudyEdition, package: Package) -> bool:
    kinds = {standard.is_terminology for standard in package.study.standards}
    return edition.approved and bool(package.study.name) and kinds == {True, False}
