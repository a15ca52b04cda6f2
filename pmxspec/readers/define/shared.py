"""Reads what a define.xml says once for all datasets: standards, documents, codelists, methods."""

from pmxspec.document import Codelist, Expression, Term, standards
from pmxspec.document.study import Dictionary, SpareMethod, Standard, StudyFile
from pmxspec.readers.define.definitions import Definitions, ordered
from pmxspec.readers.define.nodes import Node
from pmxspec.readers.values import Fields, RowIds, numbered


def read_documents(metadata: Node, known: Definitions) -> None:
    kinds: dict[str, str] = {}
    for tag, kind in (("AnnotatedCRF", "Annotated CRF"), ("SupplementalDoc", "Supplemental")):
        for reference in (each for node in metadata.all(tag) for each in node.all("DocumentRef")):
            kinds.setdefault(known.key("leaf", reference, "leafID"), kind)
    known.crf = next((key for key, kind in kinds.items() if kind == "Annotated CRF"), "")
    files = []
    for leaf in known.of("leaf").values():
        fields, key = Fields(StudyFile, known.notes), known.key("leaf", leaf.taken(), "ID")
        leaf.fill(fields, href="href")
        fields.read("title", leaf.text("title"), leaf.place)
        fields.update(name=key, kind=kinds.get(key, ""))
        files.append(fields)
    known.assembly.study["documents"] = numbered(files)


def read_standards(metadata: Node, known: Definitions) -> None:
    found = []
    if metadata["StandardName"] or metadata["StandardVersion"]:
        found.append(Fields(Standard, known.notes))
        found[0].read("name", standards.guide(metadata["StandardName"]), metadata.place)
        metadata.fill(found[0], version="StandardVersion")
    for node in (each for listing in metadata.all("Standards") for each in listing.all("Standard")):
        found.append(fields := Fields(Standard, known.notes))
        fields.read("name", standards.guide(node["Name"]), node.place)
        node.fill(fields, version="Version", publishing_set="PublishingSet", status="Status")
        node.ignore("Type")
        known.comment(fields, node)
        known.standards[node["OID"]] = str(fields.build())
    known.assembly.study["standards"] = numbered(found)


def read_codelists(known: Definitions) -> None:
    for node in known.of("CodeList").values():
        fields, key = Fields(Codelist, known.notes), known.key("CodeList", node.taken(), "OID")
        node.fill(fields, name="Name", data_type="DataType", sas_format="SASFormatName")
        node.ignore("IsNonStandard")
        _nci_code(fields, node)
        fields.read("comment", node.text("Description"), node.place)
        described = fields.get("comment", "")
        known.comment(fields, node)
        if described not in ("", fields.get("comment")):
            fields["comment"] = f"{described}\n{fields['comment']}"
        if external := node.first("ExternalCodeList"):
            entry = Fields(Dictionary, known.notes)
            external.fill(entry, name="Dictionary", version="Version", href="href")
            entry.setdefault("name", fields.get("name", key))
            known.assembly.add_dictionary(fields, entry, external.place())
        terms, ids = [], RowIds()
        for item in ordered(node.all("CodeListItem") + node.all("EnumeratedItem")):
            term = Fields(Term, known.notes)
            item.fill(term, text="CodedValue", rank="Rank", extended="ExtendedValue")
            term.read("decode", item.text("Decode"), item.place)
            _nci_code(term, item)
            terms.append(term.build(id=ids.new(term.get("text", ""))))
        terminology = known.standard(node)
        known.assembly.codelists[key] = fields.build(key=key, terms=terms, terminology=terminology)


def read_methods(known: Definitions) -> None:
    for node in (*known.of("MethodDef").values(), *known.of("ComputationMethod").values()):
        fields, key = Fields(SpareMethod, known.notes), known.key("MethodDef", node.taken(), "OID")
        node.fill(fields, method_name="Name", method_type="Type")
        fields.read("method", node.text("Description") or node.text(), node.place)
        expressions = []
        for formal in node.all("FormalExpression"):
            expressions.append(expression := Fields(Expression, known.notes))
            formal.fill(expression, context="Context")
            expression.read("code", formal.text(), formal.place)
        known.assembly.methods[key] = fields.build(
            method_id=key, method_links=known.links(node), expressions=numbered(expressions)
        )


def _nci_code(fields: Fields, node: Node) -> None:
    for alias in node.listed("Alias"):
        if alias["Context"].lower() == "nci:extcodeid" and "nci_code" not in fields:
            alias.taken().fill(fields, nci_code="Name")
