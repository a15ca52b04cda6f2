"""The dataset as programs build it and Define-XML describes it, so that they agree."""

from exports.renderers.errors import RenderError
from specs.document import Document, Flag, Variable
from specs.document.rules import limits

NUMBER_BYTES = 8


def name(document: Document) -> str:
    return document.general.dataset_name.strip() or "unnamed"


def length(variable: Variable) -> int:
    """The stated length, else the most that a transport file holds."""
    return variable.length or (limits.TEXT_BYTES if variable.type == "Char" else NUMBER_BYTES)


def missing_code(variable: Variable) -> str:
    """What replaces a missing value; "" if it stays missing."""
    return "" if (variable.type, variable.missing) == ("Num", ".") else variable.missing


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
