"""Describes a display set as the analysis results metadata of its study."""

from pmxspec.derivations.display_records import Selection, as_conditions
from pmxspec.document import Condition, Document, Study
from pmxspec.document.displays import Shell, ShellSection
from pmxspec.document.study import AnalysisDataset, Display, Result
from pmxspec.validation import displays

_METHODS = {
    "Summary": "n, mean, standard deviation, quartiles and range",
    "Geometric summary": "n, arithmetic and geometric mean with their variation, median and range",
    "Categories": "The number and percentage of subjects",
    "Incidence": "The number and percentage of subjects with each term",
    "Treatment difference": "Analysis of covariance of the first variable on the others",
    "Time to event": "Kaplan-Meier estimates, with log-log confidence limits for the median",
}


def added_to(study: Study, display_set: Document) -> Study:
    """A display that the study describes by hand stays as it is. A listing is no analysis."""
    own = {each.name.lower() for each in study.displays}
    shells = [
        shell
        for shell in display_set.displays
        if shell.kind != "Listing"
        and shell.name.lower() not in own
        and not any(displays.check_display(display_set, shell))
    ]
    added = (
        Display(
            id=f"set-{place}",
            name=shell.name,
            title=shell.title,
            results=tuple(_result(display_set, shell, each) for each in shell.sections),
        )
        for place, shell in enumerate(shells, 1)
    )
    return study.replace(displays=(*study.displays, *added))


def _result(document: Document, shell: Shell, section: ShellSection) -> Result:
    """What a where clause cannot hold is said in the documentation."""
    selection = Selection(document, shell)
    said = [f"{_METHODS[section.show]}, by {selection.subjects}.{selection.treatment}."]
    said += [f"{name} is {formula.strip()}." for name, formula in selection.derived.items()]

    def criteria(*formulas: str) -> list[Condition]:
        found: list[Condition] = []
        for formula in formulas:
            conditions = as_conditions(formula)
            if conditions is None or any(c.variable in selection.derived for c in conditions):
                said.append(f"Only records where {' '.join(formula.split())}.")
            else:
                found += conditions
        return found

    of_subjects, of_records = (
        criteria(selection.population.condition),
        criteria(shell.where, section.where),
    )
    names = [n for n in (*section.names, section.splitter) if n and n not in selection.derived]
    names += [n for at, _, n, _ in selection.mentions() if at.endswith(".derive")]
    variables, same = (
        tuple(dict.fromkeys(names)) or ("USUBJID",),
        selection.dataset == selection.subjects,
    )
    read = {selection.dataset: (variables, of_subjects * same + of_records)}
    read.setdefault(selection.subjects, ((), of_subjects))
    tested = {condition.variable for condition in of_records} | {section.splitter}
    return Result(
        id=section.id,
        description=section.label or shell.title,
        reason=shell.reason or "SPECIFIED IN SAP",
        purpose=shell.purpose or "EXPLORATORY OUTCOME MEASURE",
        parameter=f"{selection.dataset}.PARAMCD" * ("PARAMCD" in tested),
        datasets=tuple(
            AnalysisDataset(id=f"d{place}", name=name, variables=own, conditions=tuple(conditions))
            for place, (name, (own, conditions)) in enumerate(read.items())
        ),
        comment="" if same else "Joined by USUBJID.",
        documentation=" ".join(said),
    )
