"""Reads analysis results metadata: version 1.0 of the extension, and the draft before it."""

from pmxspec.document import conditions
from pmxspec.document.study import AnalysisDataset, Display, Result
from pmxspec.readers.define.definitions import Definitions
from pmxspec.readers.define.nodes import Node
from pmxspec.readers.values import Fields, numbered


def read(metadata: Node, known: Definitions) -> None:
    displays = []
    for listing in metadata.all("AnalysisResultDisplays"):
        for node in listing.all("ResultDisplay"):
            displays.append(fields := Fields(Display, known.notes))
            node.ignore("OID")
            fields.read("name", node["Name"] or node["DisplayIdentifier"], node.place)
            fields.read("title", node.text("Description") or node["DisplayLabel"], node.place)
            results = node.all("AnalysisResult") + node.all("AnalysisResults")
            fields["results"] = numbered([_result(each, known) for each in results])
            fields["links"] = known.links(node)
    known.assembly.study["displays"] = numbered(displays)


def _result(node: Node, known: Definitions) -> Fields:
    fields = Fields(Result, known.notes)
    fields.read("name", node["OID"].removeprefix("AR."), node.place)
    fields.read("description", node.text("Description") or node["ResultIdentifier"], node.place)
    fields.read("reason", node["AnalysisReason"] or node["Reason"], node.place)
    node.fill(fields, purpose="AnalysisPurpose")
    holder = node.first("AnalysisDatasets") or node
    known.comment(fields, holder)
    said = [fields.get("comment", "")]
    datasets = [_dataset(each, known, said) for each in holder.all("AnalysisDataset")]
    names = [dataset["name"].upper() for dataset in datasets]
    for reference in node.all("AnalysisVariable"):
        _add_variable(datasets, known.variable(reference, "ItemOID", names), known)
    for parameter in (p for each in node.all("ParameterList") for p in each.all("Parameter")):
        said.append(f"Parameter {parameter['ParamCD']}: {parameter['Param']}")
    fields.read("comment", "\n".join(filter(None, said)), node.place)
    fields["datasets"] = numbered([dataset for dataset in datasets if dataset["name"]])
    fields["parameter"] = known.variable(node, "ParameterOID", names)
    if documentation := node.first("Documentation"):
        text = documentation.text("Description") or documentation.text()
        fields.read("documentation", text, documentation.place)
        fields["documentation_links"] = known.links(documentation)
    if code := node.first("ProgrammingCode"):
        code.fill(fields, code_context="Context")
        fields.read("code", code.text("Code") or _computation(code), code.place)
        fields["code_links"] = known.links(code)
    return fields


def _dataset(node: Node, known: Definitions, said: list[str]) -> Fields:
    """Adds to `said` what is said in words about the records."""
    fields, reference = Fields(AnalysisDataset, known.notes), node.first("ItemGroupRef") or node
    reference.ignore("Mandatory")
    group = known.find("ItemGroupDef", reference, "ItemGroupOID")
    name = fields["name"] = group["Name"] if group else ""
    variables = (known.variable(each, "ItemOID") for each in node.all("AnalysisVariable"))
    fields["variables"] = [variable.rpartition(".")[2] for variable in variables if variable]
    fields["conditions"], words = known.conditions(node, name)
    if criteria := node.first("SelectionCriteria"):
        try:
            fields["conditions"] = conditions.parse(words := _computation(criteria).strip("[ ]"))
            words = ""
        except ValueError as problem:
            known.notes.add(criteria.place(), f"The selection is kept as a comment. {problem}")
    said.append(words and f"{name}: {words}")
    return fields


def _add_variable(datasets: list[Fields], variable: str, known: Definitions) -> None:
    owner, _, name = variable.rpartition(".")
    if not name:
        return
    if not any(dataset["name"].upper() == owner for dataset in datasets):
        datasets.append(Fields(AnalysisDataset, known.notes))
        datasets[-1].update(name=owner, variables=[])
    next(each for each in datasets if each["name"].upper() == owner)["variables"].append(name)


def _computation(node: Node) -> str:
    if not (method := node.first("ComputationMethod")):
        return ""
    method.ignore("OID", "Name")
    return method.text()
