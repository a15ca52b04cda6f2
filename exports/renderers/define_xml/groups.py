"""A document as one ItemGroupDef."""

from urllib.parse import quote

from exports.renderers import dataset
from exports.renderers.define_xml.definitions import Definitions
from exports.renderers.define_xml.elements import (
    description,
    element,
    oid,
    transport_name,
    yes_no,
)
from exports.renderers.define_xml.items import Items
from exports.renderers.stamp import labelled
from specs.document import Document

POPPK_STANDARD = "STD.POPPK"

_BDS = "BASIC DATA STRUCTURE"
_SHORT_CLASSES = {
    "ADSL": "SUBJECT LEVEL ANALYSIS DATASET",
    "BDS": _BDS,
    "OCCDS": "OCCURRENCE DATA STRUCTURE",
}
_ANALYSIS_CLASSES = {
    *_SHORT_CLASSES.values(),
    "ADAM OTHER",
    "DEVICE LEVEL ANALYSIS DATASET",
    "MEDICAL DEVICE BASIC DATA STRUCTURE",
    "MEDICAL DEVICE OCCURRENCE DATA STRUCTURE",
    "REFERENCE DATA STRUCTURE",
}
_REFERENCE_CLASSES = {"REFERENCE DATA STRUCTURE", "STUDY REFERENCE", "TRIAL DESIGN"}
_TABULATION_CLASSES = {
    "EVENTS",
    "FINDINGS",
    "FINDINGS ABOUT",
    "INTERVENTIONS",
    "RELATIONSHIP",
    "SPECIAL PURPOSE",
    "STUDY REFERENCE",
    "TRIAL DESIGN",
}


def follows_poppk(document: Document) -> bool:
    return document.info.dataset_type == "PPK-CDISC"


def define(document: Document, definitions: Definitions) -> None:
    general, name = document.general, dataset.name(document).upper()
    key, class_, poppk = oid("IG", name), _class(document), follows_poppk(document)
    analysis, reference = class_ not in _TABULATION_CLASSES, class_ in _REFERENCE_CLASSES
    subclass = element("def_SubClass", Name="POPULATION PHARMACOKINETIC ANALYSIS")
    file, leaf = f"{name.lower()}.xpt", f"LF.{transport_name(name) or 'DATASET'}"
    definitions.add(
        element(
            "ItemGroupDef",
            description(general.dataset_label),
            *Items(document, definitions, analysis=analysis).references(),
            element("def_Class", subclass if poppk and class_ == _BDS else None, Name=class_)
            if class_
            else None,
            element(
                "def_leaf", element("def_title", text=file), ID=leaf, xlink_href=quote(file, "")
            ),
            OID=key,
            Name=name,
            Domain=None if analysis else name.removeprefix("SUPP")[:2],
            SASDatasetName=transport_name(name),
            Repeating=yes_no(
                not reference and general.record_structure != "One record per subject"
            ),
            IsReferenceData=yes_no(reference),
            Purpose="Analysis" if analysis else "Tabulation",
            def_Structure=general.record_structure,
            def_StandardOID=POPPK_STANDARD if poppk else None,
            def_IsNonStandard=None if poppk else "Yes",
            def_ArchiveLocationID=leaf,
            def_CommentOID=definitions.comment(key, _comment(document)),
        )
    )


def _class(document: Document) -> str | None:
    """CDISC's term for the class that the author typed, if it has one."""
    typed = " ".join(document.general.dataset_class.upper().replace("-", " ").split())
    term = _SHORT_CLASSES.get(typed, typed)
    return term if term in _ANALYSIS_CLASSES | _TABULATION_CLASSES else None


def _comment(document: Document) -> str:
    general = document.general
    names = {variable.name.upper() for variable in document.variables}
    facts = {
        "Class": "" if _class(document) else general.dataset_class,
        "Inclusion criteria": general.inclusion_criteria,
        "Missing data and imputation": document.missing_data,
    }
    for name, method in document.methods().items():
        if name not in names:
            facts[f"Derivation of {name or 'an unnamed variable'}, not in the dataset"] = method
    parts = [general.description, labelled(facts), *map(dataset.flag_text, document.flags)]
    return "\n".join(filter(None, parts))
