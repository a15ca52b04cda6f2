"""Define-XML 2.1. A definition is written at the moment that it is referred to, so none dangles."""

from datetime import UTC, datetime
from importlib.metadata import version

from lxml import etree
from lxml.etree import _Element as Element

from exports.renderers import facts
from exports.renderers.errors import require_sound
from specs.document import Codelist, Edition, ValueLevel, Variable

_ODM = "http://www.cdisc.org/ns/odm/v1.3"
_NAMESPACES: dict[str | None, str] = {
    None: _ODM,
    "def": "http://www.cdisc.org/ns/def/v2.1",
    "xlink": "http://www.w3.org/1999/xlink",
}
_XML_LANG = "{http://www.w3.org/XML/1998/namespace}lang"
_ORDER = (
    *("Standards", "ValueListDef", "WhereClauseDef", "ItemGroupDef", "ItemDef"),
    *("CodeList", "MethodDef", "CommentDef"),
)


def render(edition: Edition) -> bytes:
    require_sound(edition.document)
    tree = _Writer(edition).write().getroottree()
    sheet = etree.PI("xml-stylesheet", 'type="text/xsl" href="define2-1.xsl"')
    tree.getroot().addprevious(sheet)
    return etree.tostring(tree, xml_declaration=True, encoding="UTF-8", pretty_print=True)


def _qualified(name: str, default: str = "") -> str:
    prefix, _, local = name.replace("_", ":").rpartition(":")
    namespace = _NAMESPACES.get(prefix, default)
    return f"{{{namespace}}}{local}" if namespace else local


def _add(parent: Element, tag: str, text: str | None = None, /, **attributes: object) -> Element:
    """`def_Name` stands for `def:Name`. An attribute that is None or empty is left out."""
    present = {_qualified(k): str(v) for k, v in attributes.items() if v not in (None, "")}
    element = etree.SubElement(parent, _qualified(tag, _ODM), present)
    element.text = text
    return element


def _describe(parent: Element, text: str, tag: str = "Description") -> None:
    if text:
        _add(_add(parent, tag), "TranslatedText", text).set(_XML_LANG, "en")


def _nci_alias(parent: Element, code: str) -> None:
    if code:
        _add(parent, "Alias", Context="nci:ExtCodeID", Name=code)


def _yes_no(value: bool) -> str:
    return "Yes" if value else "No"


class _Writer:
    def __init__(self, edition: Edition) -> None:
        self.edition, self.document = edition, edition.document
        self.dataset = facts.dataset_name(self.document).upper()
        self.codelists, self.methods = self.document.codelists_by_id(), self.document.methods()
        self.written_codelists: dict[tuple[str, str], str] = {}
        self.root = etree.Element(f"{{{_ODM}}}ODM", nsmap=_NAMESPACES)
        self.metadata = self._header()

    def write(self) -> Element:
        self._dataset()
        self.metadata[:] = sorted(
            self.metadata, key=lambda child: _ORDER.index(etree.QName(child).localname)
        )
        return self.root

    def _header(self) -> Element:
        document, identity = self.document, facts.identity(self.edition)
        for name, value in {
            "ODMVersion": "1.3.2",
            "FileType": "Snapshot",
            "FileOID": f"DEF.{self.edition.sha256}",
            "CreationDateTime": datetime.now(UTC).isoformat(timespec="seconds"),
            "SourceSystem": "pmxspec",
            "SourceSystemVersion": version("pmxspec"),
            "def_Context": "Other",
        }.items():
            self.root.set(_qualified(name), value)
        study = _add(self.root, "Study", OID=f"STUDY.{self.dataset}")
        about = _add(study, "GlobalVariables")
        _add(about, "StudyName", document.general.project or identity)
        _add(about, "StudyDescription", document.general.title or identity)
        _add(about, "ProtocolName", ", ".join(document.study_names()) or identity)
        metadata = _add(
            study,
            "MetaDataVersion",
            OID=f"MDV.{self.dataset}",
            Name=identity,
            Description="; ".join(facts.provenance(self.edition)),
            def_DefineVersion="2.1.0",
        )
        standard = {"Name": "ADaMIG", "Type": "IG", "Version": "1.3", "Status": "Final"}
        _add(_add(metadata, "def:Standards"), "def:Standard", OID="STD.ADAMIG", **standard)
        return metadata

    def _dataset(self) -> None:
        document, general, leaf = self.document, self.document.general, f"LF.{self.dataset}"
        about = (general.description, general.inclusion_criteria, document.missing_data)
        group = _add(
            self.metadata,
            "ItemGroupDef",
            OID=f"IG.{self.dataset}",
            Name=self.dataset,
            SASDatasetName=self.dataset,
            Repeating=_yes_no(general.record_structure != "One record per subject"),
            IsReferenceData="No",
            Purpose="Analysis",
            def_Structure=general.record_structure or "Not stated",
            def_StandardOID="STD.ADAMIG",
            def_ArchiveLocationID=leaf,
            def_CommentOID=self._comment(self.dataset, "\n".join(filter(None, about))),
        )
        _describe(group, general.dataset_label)
        keys = document.key_order()
        for place, variable in enumerate(document.variables, 1):
            reference = self._item(group, variable, variable, f"{self.dataset}.{variable.name}")
            reference.set("OrderNumber", str(place))
            if variable.name in keys:
                reference.set("KeySequence", str(keys[variable.name]))
        if general.dataset_class:
            _add(group, "def:Class", Name=general.dataset_class)
        file = f"{self.dataset.lower()}.xpt"
        _add(_add(group, "def:leaf", ID=leaf, xlink_href=file), "def:title", file)

    def _item(
        self, parent: Element, variable: Variable, item: Variable | ValueLevel, key: str
    ) -> Element:
        """Write the ItemDef, and return the ItemRef to it."""
        own = isinstance(item, Variable)
        method = item.method if isinstance(item, ValueLevel) else self.methods.get(item.name, "")
        origin = item.origin or ("Derived" if method else "Predecessor" if item.predecessor else "")
        if origin == "Derived" and not method and own:
            method = "\n".join(filter(None, (variable.notes, variable.source)))
        data_type = item.data_type or _data_type(variable)
        digits, step = item.significant_digits, variable.rounding.step
        if digits is None and step:
            digits = -step.adjusted()
        sized = data_type in ("text", "integer", "float")
        definition = _add(
            self.metadata,
            "ItemDef",
            OID=f"IT.{key}",
            Name=variable.name,
            SASFieldName=variable.name,
            DataType=data_type,
            Length=facts.length(variable, item) if sized else None,
            SignificantDigits=digits if data_type == "float" else None,
            def_DisplayFormat=item.display_format,
            def_CommentOID=self._comment(key, _remarks(variable) if own else item.comment),
        )
        _describe(definition, variable.full_label if own else item.label)
        if item.codelist and self.codelists[item.codelist].terms:
            oid = self._codelist(self.codelists[item.codelist], variable, data_type)
            _add(definition, "CodeListRef", CodeListOID=oid)
        if origin:
            element = _add(definition, "def:Origin", Type=origin, Source=item.origin_source)
            _describe(element, item.predecessor or item.assigned_value)
        if own and variable.value_levels:
            _add(definition, "def:ValueListRef", ValueListOID=self._value_list(variable, key))
        if method:
            name = f"Derivation of {key}"
            about = _add(self.metadata, "MethodDef", OID=f"MT.{key}", Name=name, Type="Computation")
            _describe(about, method)
        return _add(
            parent,
            "ItemRef",
            ItemOID=f"IT.{key}",
            Mandatory=_yes_no(item.mandatory),
            MethodOID=method and f"MT.{key}",
            Role=variable.role if own else None,
        )

    def _value_list(self, variable: Variable, key: str) -> str:
        values = _add(self.metadata, "def:ValueListDef", OID=f"VL.{key}")
        for place, level in enumerate(variable.value_levels, 1):
            reference = self._item(values, variable, level, f"{key}.{place}")
            reference.set("OrderNumber", str(place))
            _add(reference, "def:WhereClauseRef", WhereClauseOID=f"WC.{key}.{place}")
            clause = _add(self.metadata, "def:WhereClauseDef", OID=f"WC.{key}.{place}")
            for condition in level.conditions:
                check = _add(
                    clause,
                    "RangeCheck",
                    Comparator=condition.comparator,
                    SoftHard="Soft",
                    def_ItemOID=f"IT.{self.dataset}.{condition.variable.upper()}",
                )
                for value in condition.values or ("",):
                    _add(check, "CheckValue", value)
        return f"VL.{key}"

    def _codelist(self, codelist: Codelist, variable: Variable, data_type: str) -> str:
        """Twins share a codelist, which becomes one of text and one of numbers."""
        data_type = data_type if variable.type == "Num" else "text"
        if oid := self.written_codelists.get((codelist.id, data_type)):
            return oid
        oid = self.written_codelists[codelist.id, data_type] = f"CL.{codelist.id}.{data_type}"
        texts = variable.type == "Char"
        names = {element.get("Name") for element in self.metadata.iter(f"{{{_ODM}}}CodeList")}
        name = codelist.name if texts else f"{codelist.name} (N)"
        element = _add(
            self.metadata,
            "CodeList",
            OID=oid,
            Name=f"{name} {oid}" if name in names else name,
            DataType=data_type,
            def_IsNonStandard=None if texts and codelist.nci_code else "Yes",
        )
        codes = codelist.codes(variable.type)
        nci_codes = {term.text: term.nci_code for term in codelist.terms if texts}
        decoded = any(codes.values())
        for place, (value, meaning) in enumerate(codes.items(), 1):
            tag = "CodeListItem" if decoded else "EnumeratedItem"
            term = _add(element, tag, CodedValue=value, OrderNumber=place)
            if decoded:
                _describe(term, meaning or value, "Decode")
            _nci_alias(term, nci_codes.get(value, ""))
        _nci_alias(element, codelist.nci_code if texts else "")
        return oid

    def _comment(self, key: str, text: str) -> str | None:
        if not text:
            return None
        _describe(_add(self.metadata, "def:CommentDef", OID=f"COM.{key}"), text)
        return f"COM.{key}"


def _data_type(variable: Variable) -> str:
    if variable.type == "Char":
        return "text"
    return "integer" if variable.rounding.step == 1 else "float"


def _remarks(variable: Variable) -> str:
    """Define-XML has no place but the comment for a missing-value code or significant digits."""
    remarks = [variable.comment or variable.notes]
    if variable.rounding.digits:
        remarks.append(f"Rounded to {variable.rounding}.")
    if variable.missing not in ("", "."):
        remarks.append(f"A missing value is coded as {variable.missing}.")
    return "\n".join(filter(None, remarks))
