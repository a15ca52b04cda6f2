"""Writes the analysis results metadata of a Define-XML file."""

from pmxspec.document import conditions
from pmxspec.document.study import AnalysisDataset, Display, Result
from pmxspec.writers.define_xml.definitions import Definitions
from pmxspec.writers.define_xml.elements import Element, element, oid, translated


def displays(definitions: Definitions) -> Element | None:
    listed = [_display(definitions, display) for display in definitions.study.displays]
    written = [display for display in listed if display is not None]
    return element("arm_AnalysisResultDisplays", *written) if written else None


def _display(definitions: Definitions, display: Display) -> Element | None:
    results = []
    for number, result in enumerate(display.results, 1):
        if result.datasets:
            name = result.name or f"{display.name}.R.{number}"
            key = definitions.free(oid("AR", name.removeprefix("AR.").replace(" ", "_")))
            results.append(_result(definitions, result, key))
        else:
            definitions.warn(f"{display.name}: Result {number} has no dataset, and was left out.")
    if not results:
        definitions.warn(f"{display.name}: The display has no result, and was left out.")
        return None
    return element(
        "arm_ResultDisplay",
        translated("Description", display.title),
        *definitions.references(display.links),
        *results,
        OID=definitions.free(oid("RD", display.name.replace(" ", "_"))),
        Name=display.name or display.id,
    )


def _result(definitions: Definitions, result: Result, key: str) -> Element:
    said = [result.comment]
    datasets = [_dataset(definitions, each, key, said) for each in result.datasets]
    comment = definitions.comment(key, "\n".join(filter(None, said)), result.comment_links)
    documentation = element(
        "arm_Documentation",
        translated("Description", result.documentation),
        *definitions.references(result.documentation_links),
    )
    code = element(
        "arm_ProgrammingCode",
        element("arm_Code", text=result.code) if result.code else None,
        *definitions.references(result.code_links),
        Context=result.code_context or None,
    )
    return element(
        "arm_AnalysisResult",
        translated("Description", result.description),
        element("arm_AnalysisDatasets", *datasets, def_CommentOID=comment),
        documentation if result.documentation or result.documentation_links else None,
        code if len(code) or result.code_context else None,
        OID=key,
        ParameterOID=definitions.item(result.parameter) if result.parameter else None,
        AnalysisReason=result.reason,
        AnalysisPurpose=result.purpose,
    )


def _dataset(
    definitions: Definitions, analysed: AnalysisDataset, result: str, said: list[str]
) -> Element:
    name, tested = analysed.name.upper(), analysed.conditions
    if len(conditions.alternatives(tested)) > 1:
        definitions.warn(f"{result}: A selection cannot hold “or”, so it became a comment.")
        said.append(f"{name}: {conditions.show(tested)}")
        tested = ()
    variables = dict.fromkeys(definitions.item(variable, name) for variable in analysed.variables)
    return element(
        "arm_AnalysisDataset",
        *definitions.where(f"WC{result.removeprefix('AR')}{oid('', name)}", tested, name, ""),
        *(element("arm_AnalysisVariable", ItemOID=key) for key in variables),
        ItemGroupOID=oid("IG", name),
    )
