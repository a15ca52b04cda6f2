"""Makes the rows that are not of one dataset: the study, codelists, methods, analysis results."""

from pmxspec.document import conditions, links, standards
from pmxspec.document.study import Result
from pmxspec.writers.merging import SharedList
from pmxspec.writers.xlsx.sheets import Row
from pmxspec.writers.xlsx.writer import Writer, linked, yes


def write_study(writer: Writer) -> None:
    study, add = writer.study, writer.sheets.add
    guide = next((each for each in study.standards if not each.is_terminology), None)
    facts = {
        "StudyName": study.name,
        "StudyDescription": study.description,
        "ProtocolName": study.protocol,
        "StandardName": standards.before_2_1(guide.name) if guide else "",
        "StandardVersion": guide.version if guide else "",
        "Language": study.language,
    }
    further = {
        "Originator": study.originator,
        "Comment": writer.comment("STUDY", study.comment, study.comment_links),
        **{extra.name: extra.value for extra in study.extras if extra.name not in facts},
    }
    for attribute, value in (*facts.items(), *(pair for pair in further.items() if pair[1])):
        add("Define", {"Attribute": attribute, "Value": value})
    for file in study.documents:
        row = {"ID": file.name, "Title": file.title, "Href": file.href, "Listed As": file.kind}
        add("Documents", row, always=tuple(row))
    for standard in study.standards:
        row = {
            "Name": standard.name,
            "Type": "CT" if standard.is_terminology else "IG",
            "Publishing Set": standard.publishing_set,
            "Version": standard.version,
            "Status": standard.status,
            "Comment": writer.comment(str(standard), standard.comment, standard.comment_links),
        }
        add("Standards", row, always=tuple(row))


def write_shared(writer: Writer) -> None:
    for key, codelist in writer.shared.lists.by_key.items():
        _codelist(writer, key, codelist)
    for key, method in writer.shared.methods.by_key.items():
        row = {"ID": key, "Name": method.name, "Type": method.type, "Description": method.text}
        for number, (context, code) in enumerate(method.expressions, 1):
            after = f" {number}" * (number > 1)
            row |= {f"Expression Context{after}": context, f"Expression Code{after}": code}
        writer.sheets.add("Methods", {**row, **linked(method.links)})


def write_results(writer: Writer) -> None:
    for display in writer.study.displays:
        row = {"ID": display.name, "Title": display.title, **linked(display.links)}
        writer.sheets.add("Analysis Displays", row)
        for result in display.results:
            writer.sheets.add(
                "Analysis Results", {"Display": display.name, **_result(writer, result)}
            )


def write_approval(writer: Writer, facts: dict[str, str]) -> None:
    for title, text in facts.items():
        if text:
            writer.sheets.add("Versions and signatures", {"About": title, "As Exported": text})


def _codelist(writer: Writer, key: str, codelist: SharedList) -> None:
    details = codelist.details
    head = {
        "ID": key,
        "Name": codelist.name,
        "NCI Codelist Code": details.nci_code,
        "Data Type": codelist.data_type,
        "Terminology": details.terminology,
        "Comment": writer.comment(f"CL.{key}", details.comment, details.comment_links),
        "SAS Format": details.sas_format,
    }
    if details.dictionary:
        entry = writer.study.dictionary_of(details)
        row = {"Dictionary": entry.name, "Version": entry.version, "Href": entry.href}
        writer.sheets.add("Dictionaries", head | row)
        return
    for place, code in enumerate(codelist.codes, 1):
        term: Row = {
            "Order": place,
            "Term": code.value,
            "NCI Term Code": code.nci_code,
            "Decoded Value": code.decode,
            "Twin Number": code.number,
            "Numbers Of": writer.twins.get(key),
            "Rank": code.rank,
            "Extended Value": yes(code.extended),
        }
        writer.sheets.add("Codelists", {**head, **term})


def _result(writer: Writer, result: Result) -> Row:
    datasets = result.datasets
    return {
        "ID": result.name,
        "Description": result.description,
        "Variables": ", ".join(f"{d.name}.{name}" for d in datasets for name in d.variables),
        "Reason": result.reason,
        "Purpose": result.purpose,
        "Selection Criteria": " ".join(
            f"{d.name}[{conditions.show(d.conditions)}]" for d in datasets
        ),
        "Join Comment": writer.comment(result.name, result.comment, result.comment_links),
        "Documentation": result.documentation,
        "Documentation Refs": links.show(result.documentation_links),
        "Programming Context": result.code_context,
        "Programming Code": result.code,
        **linked(result.code_links, "Programming Document"),
        "Parameter": result.parameter,
    }
