"""Documents with arbitrary text in every place where an author can type it."""

from hypothesis import strategies as st

from pmxspec.document import Condition, Derivation, Flag, Library, Term, ValueLevel
from tests import documents

_HAZARDS = [*"/*'\";%&<≥ \t=", "*/", "/*", "]]>", "%macro", "&x", "\u2028", "\x85", "w" * 87]
_CHARACTERS = (st.integers(0x20, 0xD7FF) | st.integers(0x10000, 0x10FFFF)).map(chr)
LINES = st.lists(st.sampled_from(_HAZARDS) | _CHARACTERS, max_size=20).map("".join)


def saying(line):
    """`line` as it is wherever it fits, and cut short for labels and values."""
    short, text = line[:12], f"{line}\n{line}"
    level = ValueLevel(
        id="v",
        label=line,
        method=text,
        comment=text,
        conditions=[Condition(variable="SEX", values=[line])],
    )
    document = documents.with_variable(
        type="Char",
        value_levels=[level],
        codelist="sex",
        origin="Predecessor",
        **dict.fromkeys(("label", "unit", "missing"), short),
        **dict.fromkeys(("role", "predecessor", "assigned_value"), line),
        **dict.fromkeys(("notes", "source", "comment"), text),
    )
    term = Term(id="t", text=line, number="3", decode=line, nci_code=line)
    return document.replace(
        info=document.info.replace(spec_id=line, compound=line),
        general=document.general.replace(
            title=line,
            dataset_label=short,
            description=text,
            inclusion_criteria=text,
            location=f"/{short}",
        ),
        studies=[document.studies[0].replace(study=line)],
        libraries=[Library(id="l", name="sdtm", path=f"/{short}")],
        codelists=[document.codelists[0].replace(name=line, nci_code=line, terms=[term])],
        derivations=[Derivation(id="d", variable="WT", algorithm=text)],
        missing_data=text,
        flags=[Flag(id="f", number=1, comment=line, description=text)],
    )
