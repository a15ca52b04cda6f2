"""Rules for a display set: by itself, and against the datasets of its study."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping

from pmxspec.derivations.display_records import NUMERIC, Selection
from pmxspec.document.constraints import NUMBER
from pmxspec.document.displays import Shell, ShellSection
from pmxspec.document.model import Document
from pmxspec.document.variables import Variable
from pmxspec.formulas import syntax
from pmxspec.validation.findings import Finding, error, warning

MAX_DECIMALS = 8
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,23}")
_VARIABLES = {
    "Summary": (1, 9, "one to nine variables"),
    "Geometric summary": (1, 9, "one to nine variables"),
    "Categories": (0, 1, "one variable, or none to count the subjects"),
    "Incidence": (1, 2, "the term, or the class and then the term"),
    "Treatment difference": (1, 9, "the response, and then any covariates"),
    "Time to event": (2, 2, "the time, and then the censoring variable"),
    "Column": (1, 1, "one variable"),
    "Column of dates": (1, 1, "one variable"),
}


def check_displays(document: Document) -> Iterator[Finding]:
    unique = {"populations": ["name"], "groups": ["name", "value"], "subtitles": ["name"]}
    for table, fields in (unique | {"displays": ["name", "stem"]}).items():
        for field in fields:
            rows, cell = getattr(document, table), {"stem": "file"}.get(field, field)
            cell = "number" if (table, field) == ("displays", "name") else cell
            counts = Counter(getattr(row, field).lower() for row in rows)
            for row in (r for r in rows if getattr(r, field)):
                if counts[getattr(row, field).lower()] > 1:
                    said = f"Two have the same {row.title_of(cell).lower()}."
                    yield error("display", f"{table}.{row.id}.{cell}", said)
    for group in document.groups:
        if group.name.lower() == "total":
            yield error("display", f"groups.{group.id}.name", "Tick a display’s total column.")
    for shell in document.displays:
        yield from check_display(document, shell)


def check_display(document: Document, shell: Shell) -> Iterator[Finding]:
    path = f"displays.{shell.id}"
    found = [(f"{path}.{cell}", said) for cell, said in faults(document, shell)]
    for section in shell.sections:
        at = f"{path}.sections.{section.id}"
        found += [(f"{at}.{cell}", said) for cell, said in section_faults(shell, section)]
    if not found:
        recipe, problems = (selection := Selection(document, shell)).recipe()
        found = [(each.path, each.message) for each in problems]
        for section in (s for s in shell.sections if s.show in NUMERIC and not problems):
            columns, at = recipe.tables[selection.table(section)], f"{path}.sections.{section.id}"
            names = section.names[: 1 if section.show == "Treatment difference" else None]
            unknown = "Say under Types of the variables whether {} is text (a factor) or a number."
            found += [
                (f"{at}.variables", unknown.format(n)) for n in section.names if n not in columns
            ]
            texts = (name for name in names if columns[name].type == "text")
            found += [(f"{at}.variables", f"{n} is text, and a number is needed.") for n in texts]
    yield from (error("display", *each) for each in found)


def check_references(document: Document, datasets: Mapping[str, Document]) -> list[Finding]:
    """`datasets` are the study's, by their names."""
    if document.displays and not datasets:
        said = "The study has no datasets yet, so no reference is checked."
        return [warning("reference", f"displays.{document.displays[0].id}.dataset", said)]
    found: dict[str, Finding] = {}
    for shell in document.displays:
        selection = Selection(document, shell)
        for path, dataset, name, _ in selection.mentions():
            if not (spec := datasets.get(dataset)):
                said = f"The study has no dataset {dataset}."
                found.setdefault(said, warning("reference", path, said))
            elif name and name not in {variable.name.upper() for variable in spec.variables}:
                found[path + name] = warning("reference", path, f"{dataset} has no {name}.")
        found |= {each.path: each for each in _coded_as_missing(shell, selection, datasets)}
        listed = {
            f"displays.{shell.id}.sections.{s.id}.categories": (selection.dataset, name, s.levels)
            for s in shell.sections
            for name in [s.splitter or "".join(s.names[:1])]
        }
        for group in document.groups * (shell.columns == "Treatment groups"):
            at = f"groups.{group.id}.value"
            listed[at] = (selection.subjects, selection.treatment, {group.value: ""})
        for path, (dataset, name, values) in listed.items():
            codes = codes_of(datasets.get(dataset, Document()), name)
            if codes and (gone := ", ".join(value for value in values if value not in codes)):
                said = f"The codelist of {dataset}.{name} does not have {gone}."
                found[path] = warning("reference", path, said)
    return list(found.values())


def _coded_as_missing(
    shell: Shell, selection: Selection, datasets: Mapping[str, Document]
) -> Iterator[Finding]:
    variables = datasets.get(selection.dataset, Document()).variables
    codes = {v.name.upper(): code for v in variables if (code := missing_code(v))}
    for section in (each for each in shell.sections if each.show in NUMERIC):
        tested = syntax.variables(shell.where) + syntax.variables(section.where)
        for name in (codes.keys() & section.names) - {piece.text.upper() for piece in tested}:
            said = f"{name} is {codes[name]} where it is missing. Write {name} != {codes[name]}."
            yield warning("missing-code", f"displays.{shell.id}.sections.{section.id}.where", said)


def missing_code(variable: Variable) -> str:
    """A number that is no value, and would spoil a mean."""
    code = variable.missing.strip()
    return code if variable.type == "Num" and NUMBER.fullmatch(code) and float(code) else ""


def codes_of(dataset: Document, name: str) -> dict[str, str]:
    known = dataset.codelists_by_id()
    own = (v for v in dataset.variables if v.name.upper() == name and v.codelist in known)
    return next((known[v.codelist].codes(v.type) for v in own), {})


def faults(document: Document, shell: Shell) -> Iterator[tuple[str, str]]:
    for cell in ("subjects", "treatment", "dataset"):
        if not _NAME.fullmatch(getattr(shell, cell).strip()):
            yield cell, f"{shell.title_of(cell)} must be one name."
    if shell.population.lower() not in {"", *(each.name.lower() for each in document.populations)}:
        yield "population", f"There is no population “{shell.population}”."
    for name in shell.subtitle_names:
        if name.lower() not in {each.name.lower() for each in document.subtitles}:
            yield "subtitles", f"There is no subtitle “{name}”."
    if shell.columns == "Treatment groups" and not document.groups:
        yield "columns", "Define the treatment groups first."
    lines = [line for line in shell.derive.splitlines() if line.strip()]
    if len(lines) != len(Selection(document, shell).derived):
        yield "derive", "Write a line for each new variable, as in CHG = AVAL - BASE."
    given = shell.threshold
    if given and not (NUMBER.fullmatch(given) and 0 <= float(given) <= 100):
        yield "threshold", "The threshold is a number from 0 to 100."
    if (shell.decimals or 0) > MAX_DECIMALS:
        yield "decimals", f"There can be at most {MAX_DECIMALS} decimals."
    if not shell.sections:
        yield "title", "The display needs a section."
    elif shell.noun == "Figure" and shell.sections[0].show != "Time to event":
        yield "kind", "The first section of a Kaplan-Meier plot must show Time to event."


def section_faults(shell: Shell, section: ShellSection) -> Iterator[tuple[str, str]]:
    least, most, wanted = _VARIABLES[section.show]
    if not least <= len(set(section.names)) == len(section.names) <= most:
        yield "variables", f"{section.show} takes {wanted}."
    for cell, names in {"variables": section.names, "by": [section.splitter]}.items():
        yield from ((cell, f"“{n}” is no name.") for n in names if n and not _NAME.fullmatch(n))
    if section.show.startswith("Column") != (shell.kind == "Listing"):
        yield "show", "A listing has columns, and nothing else has."
    if section.splitter and not section.show.endswith("ummary"):
        yield "by", "Only a summary can be made for each value of a variable."
    if section.levels and not (
        section.splitter or (section.show == "Categories" and section.names)
    ):
        yield "categories", "Categories need a variable to count, or one under For each."
    if section.where.strip() and shell.kind == "Listing":
        yield "where", "Choose a listing’s records for the whole display."
    if (section.decimals or 0) > MAX_DECIMALS:
        yield "decimals", f"There can be at most {MAX_DECIMALS} decimals."
