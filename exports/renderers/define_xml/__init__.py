"""Define-XML 2.1 for the one dataset of a specification."""

from datetime import UTC, datetime, time

from lxml import etree

from exports.renderers.define_xml import groups
from exports.renderers.define_xml.definitions import Definitions
from exports.renderers.define_xml.elements import Element, element, oid, prose
from exports.renderers.stamp import labelled, stamp
from specs.document import Document, Edition

_PROLOGUE = (
    b'<?xml version="1.0" encoding="UTF-8"?>\n'
    b'<?xml-stylesheet type="text/xsl" href="define2-1.xsl"?>\n'
)


def render(edition: Edition) -> bytes:
    document = edition.document
    info, general = document.info, document.general
    name = info.spec_id or "specification"
    version = f"{name}, version {info.version}" if info.version else name
    studies = ", ".join(document.study_names()) or info.compound or "Not specified"
    definitions = Definitions()
    groups.define(document, definitions)
    root = element(
        "ODM",
        element(
            "Study",
            element(
                "GlobalVariables",
                element("StudyName", text=studies),
                element("StudyDescription", text=general.title or studies),
                element("ProtocolName", text=studies),
            ),
            element(
                "MetaDataVersion",
                _standards(document),
                *definitions.in_schema_order(),
                OID=oid("MDV", edition.sha256),
                Name=version,
                Description=prose(labelled(stamp(edition))),
                def_DefineVersion="2.1.9",
            ),
            OID=oid("STDY", name),
        ),
        ODMVersion="1.3.2",
        FileType="Snapshot",
        FileOID=oid("DEF", name, str(info.version or 0), edition.status),
        CreationDateTime=_last_event(edition).astimezone(UTC).isoformat(timespec="seconds"),
        SourceSystem="pmxspec",
        # "Submission" would promise a whole study's file, with its terminology versions.
        def_Context="Other",
    )
    return _PROLOGUE + etree.tostring(root, encoding="UTF-8", pretty_print=True)


def _standards(document: Document) -> Element | None:
    """A specification names no standard, except through the template that it follows."""
    if not groups.follows_poppk(document):
        return None
    guide = element(
        "def_Standard",
        OID=groups.POPPK_STANDARD,
        Name="ADaMIG-popPK",
        Type="IG",
        Version="1.0",
        Status="Final",
    )
    return element("def_Standards", guide)


def _last_event(edition: Edition) -> datetime:
    """Dating the file by its edition makes every rendering of it the same, byte for byte."""
    moments = [entry.submitted_at for entry in edition.history]
    for signature in edition.signatures:
        gone = signature.withdrawn
        moments.append(gone.withdrawn_at if gone else signature.signed_at)
    if moments:
        return max(moments)
    day = edition.document.info.modified_on or edition.document.info.created_on
    return datetime.combine(day, time(), UTC) if day else datetime.now(UTC)
