"""Works out a dataset's name, columns, types, lengths and origins from its specification.

The generated programs and Define-XML both take them from here, so that they agree.
"""

from collections.abc import Mapping

from pmxspec.document import Codelist, Document, Flag, ValueLevel, Variable, constraints, datetimes
from pmxspec.document.variables import Item
from pmxspec.writers.errors import RenderError
from pmxspec.writers.stamp import labelled

NUMBER_BYTES = 8
HAVE_LENGTH = ("text", "integer", "float")


def name(document: Document) -> str:
    return document.general.dataset_name.strip() or "unnamed"


def length(variable: Variable) -> int:
    """The stated length, else the most that a transport file holds."""
    return variable.length or (constraints.TEXT_BYTES if variable.type == "Char" else NUMBER_BYTES)


def missing_code(variable: Variable) -> str:
    """What replaces a missing value; "" if it stays missing."""
    return "" if (variable.type, variable.missing) == ("Num", ".") else variable.missing


def moment(variable: Variable) -> datetimes.Kind | None:
    """Whether the variable is a date, a date and time, or a time, by its format or data type."""
    return datetimes.kind_of(variable.display_format, variable.data_type)


def data_type(variable: Variable, codelists: Mapping[str, Codelist]) -> str:
    """A number is an integer where its rounding or its codes leave it no choice."""
    if variable.data_type or variable.type == "Char":
        return variable.data_type or "text"
    codelist = codelists.get(variable.codelist)
    codes = list(codelist.codes("Num")) if codelist else []
    values = map(constraints.plain_number, [*codes, missing_code(variable) or "0"])
    whole = all(value.removeprefix("-").isdecimal() for value in values)
    return "integer" if whole and (codes or variable.rounding.step == 1) else "float"


def defined_length(document: Document, variable: Variable, item: Item, kind: str) -> int | None:
    """The length that a definition file gives to an item of the data type `kind`."""
    if document.info.data_model:
        return item.length
    return (item.length or length(variable)) if kind in HAVE_LENGTH else None


def origin(document: Document, item: Item, method: str) -> str:
    """Whatever has a method is derived, except a code that a formula assigns."""
    if document.info.data_model:
        return item.origin
    if item.origin == "Assigned" and isinstance(item, Variable):
        rows = (row for row in document.derivations if row.variable.upper() == item.name.upper())
        if any(row.formula for row in rows):
            return item.origin
    return "Derived" if method.strip() else item.origin


def decimals(variable: Variable, item: Item) -> int | None:
    """Despite its name, Define-XML's SignificantDigits counts the digits after the point."""
    for stated in (item.significant_digits, variable.significant_digits):
        if stated is not None:
            return stated
    step = variable.rounding.step
    return -step.adjusted() if step else None


def repeats(document: Document) -> bool:
    """Whether a subject may have several records."""
    general = document.general
    single = general.record_structure == "One record per subject" or general.reference_data
    return general.repeating == "Yes" if general.repeating else not single


def remarks(document: Document, item: Item, origin: str) -> list[str]:
    """The item's own comment, then whatever a definition file has no other place for."""
    facts = {
        "Predecessor": "" if origin == "Predecessor" else item.predecessor,
        "Assigned value": item.assigned_value,
        "Lowest value": item.minimum,
        "Highest value": item.maximum,
    }
    if isinstance(item, Variable):
        # A study's dataset has comments for its readers, and notes for its programmers.
        if not document.info.data_model:
            facts["Notes"] = item.notes
            facts["Source"] = "" if item.source == item.predecessor else item.source
        facts["Unit"] = "" if item.unit in document.label_of(item) else item.unit
        facts |= {"Rounded to": item.rounding, "Missing value": missing_code(item)}
    elif isinstance(item, ValueLevel) and not item.conditions:
        facts["Where"] = item.condition_note
    return [*filter(str.strip, [item.comment]), *labelled(facts)]


def columns(document: Document) -> dict[str, Variable]:
    """The variables by upper-case name. Refuses a document that no table could follow."""
    found: dict[str, Variable] = {}
    for variable in document.variables:
        path, key = f"variables.{variable.id}", variable.name.upper()
        if not key.strip():
            raise RenderError.at(document, f"{path}.name", "The variable needs a name.")
        if key in found:
            raise RenderError.at(document, f"{path}.name", f"Two variables are named {key}.")
        if variable.length == 0:
            raise RenderError.at(document, f"{path}.length", "The length cannot be 0.")
        found[key] = variable
    for key in document.key_order():
        if key not in found:
            problem = f"{key} is not a variable of the dataset."
            raise RenderError.at(document, "general.sort_keys", problem)
    return found


def flag_text(flag: Flag) -> str:
    title = f"Flag {'without a number' if flag.number is None else flag.number}: {flag.comment}"
    return f"{title} - {flag.description}" if flag.description else title


def subclass(document: Document) -> str:
    general = document.general
    poppk = (document.info.dataset_type, general.dataset_class) == (
        "PPK-CDISC",
        "BASIC DATA STRUCTURE",
    )
    return general.subclass or ("POPULATION PHARMACOKINETIC ANALYSIS" if poppk else "")


def purpose(document: Document) -> str:
    return "Tabulation" if document.info.data_model in ("SDTM", "SEND") else "Analysis"
