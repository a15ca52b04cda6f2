"""A document as one ItemGroupDef."""

from urllib.parse import quote

from exports.renderers import dataset
from exports.renderers.define_xml.definitions import Definitions
from exports.renderers.define_xml.elements import (
    Element,
    description,
    element,
    oid,
    prose,
    transport_name,
    yes_no,
)
from exports.renderers.define_xml.items import Items
from exports.renderers.stamp import labelled
from specs.document import Document

POPPK_STANDARD = "STD.POPPK"


def follows_poppk(document: Document) -> bool:
    return document.info.dataset_type == "PPK-CDISC"


def define(document: Document, definitions: Definitions) -> None:
    general, name = document.general, dataset.name(document).upper()
    key, poppk = oid("IG", name), follows_poppk(document)
    file, leaf = f"{name.lower()}.xpt", f"LF.{transport_name(name) or 'DATASET'}"
    title = element("def_title", text=file)
    definitions.add(
        element(
            "ItemGroupDef",
            description(general.dataset_label),
            *Items(document, definitions).references(),
            _class(document),
            element("def_leaf", title, ID=leaf, xlink_href=quote(file, safe="")),
            OID=key,
            Name=name,
            SASDatasetName=transport_name(name),
            Repeating=yes_no(general.record_structure != "One record per subject"),
            IsReferenceData="No",
            Purpose="Analysis",
            def_Structure=general.record_structure,
            def_StandardOID=POPPK_STANDARD if poppk else None,
            def_IsNonStandard=None if poppk else "Yes",
            def_ArchiveLocationID=leaf,
            def_CommentOID=definitions.comment(key, _comment(document)),
        )
    )


def _class(document: Document) -> Element | None:
    if not (name := document.general.dataset_class):
        return None
    made = element("def_Class", Name=name)
    if follows_poppk(document) and name == "BASIC DATA STRUCTURE":
        made.append(element("def_SubClass", Name="POPULATION PHARMACOKINETIC ANALYSIS"))
    return made


def _comment(document: Document) -> str:
    general = document.general
    names = {variable.name.upper() for variable in document.variables}
    facts = {
        "Inclusion criteria": general.inclusion_criteria,
        "Missing data and imputation": document.missing_data,
    }
    for name, method in document.methods().items():
        if name not in names:
            facts[f"Derivation of {name or 'an unnamed variable'}, not in the dataset"] = method
    return prose([general.description, *labelled(facts), *map(dataset.flag_text, document.flags)])
