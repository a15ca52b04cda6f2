"""Writes one dataset as an ItemGroupDef."""

from urllib.parse import quote

from pmxspec.document import Document, Study, standards
from pmxspec.writers import dataset
from pmxspec.writers.define_xml import shared
from pmxspec.writers.define_xml.elements import (
    Element,
    description,
    element,
    oid,
    prose,
    transport_name,
    yes,
    yes_no,
)
from pmxspec.writers.define_xml.items import Items
from pmxspec.writers.stamp import labelled


def define(items: Items) -> None:
    document, definitions, name = items.document, items.definitions, items.dataset
    general, model = document.general, document.info.data_model
    key, leaf = definitions.free(oid("IG", name)), definitions.leaf_id(name)
    file = general.file or f"{name.lower()}.xpt"
    standard = definitions.standards.get(general.standard or _only_guide(definitions.study, model))
    label = general.domain_label
    # A dataset that has no data has no file.
    filed = general.file or not general.has_no_data
    href = general.file or quote(file, safe="")
    definitions.add(
        element(
            "ItemGroupDef",
            description(general.dataset_label),
            *items.references(),
            element("Alias", Context="DomainDescription", Name=label) if label else None,
            _class(document),
            shared.leaf(leaf, file.rpartition("/")[2], href) if filed else None,
            OID=key,
            Domain=general.domain or None,
            Name=name,
            SASDatasetName=transport_name(name),
            Repeating=yes_no(dataset.repeats(document)),
            IsReferenceData=yes_no(general.reference_data),
            Purpose=dataset.purpose(document),
            def_Structure=general.record_structure,
            def_StandardOID=standard,
            def_IsNonStandard=yes(general.standard == standards.NONE or not (standard or model)),
            def_HasNoData=yes(general.has_no_data),
            def_ArchiveLocationID=leaf if filed else None,
            def_CommentOID=definitions.comment(key, _comment(document), general.comment_links),
        )
    )


def _only_guide(study: Study, model: str) -> str:
    """Before Define-XML 2.1, a study had one guide and no dataset named it."""
    guides = [str(each) for each in study.standards if model and each.name.startswith(model)]
    return guides[0] if len(guides) == 1 else ""


def _class(document: Document) -> Element | None:
    if not (name := document.general.dataset_class):
        return None
    subclass = dataset.subclass(document)
    return element(
        "def_Class", element("def_SubClass", Name=subclass) if subclass else None, Name=name
    )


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
