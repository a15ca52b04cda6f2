"""Starts a specification from a template, and adds the template's optional rows to it.

A template is a document that lists all that a specification may start with or take up. Its required
variables and flags start every specification, with its sort keys and all that the flags fill and
read. The others are on offer, and arrive with their twin, their group, their codelist, their
default formula and what that reads. Its guidance never enters a specification.
"""

from collections.abc import Callable, Iterable

from pmxspec.derivations.plan import Plan
from pmxspec.document.base import R, appended, new_id
from pmxspec.document.model import Document, Flag
from pmxspec.document.variables import Variable
from pmxspec.formulas import library, syntax


def start(template: Document) -> Document:
    """What an author sees first."""
    flags = tuple(flag for flag in template.flags if flag.required)
    empty = template.replace(variables=(), codelists=(), derivations=(), flags=flags)
    return with_essentials(empty, template)


def with_essentials(document: Document, template: Document) -> Document:
    """With the template's variables that are required, are sort keys, or make the flags work."""
    required = [variable.name for variable in template.variables if variable.required]
    essential = with_companions(template, [*required, *document.key_order()])
    return with_flag_variables(adopt(document, template, essential), template)


def with_flag_variables(document: Document, source: Document) -> Document:
    """With those of `source`'s variables that hold the flags, and that their conditions read."""
    held = any(variable.holds_flags for variable in document.variables)
    holders = [v for v in source.variables if v.holds_flags and document.flags and not held]
    return adopt(document, source, holders)


def guidance(template: Document) -> dict[str, str]:
    """The hints for the author, by the name of their variable."""
    return {v.name.upper(): v.guidance for v in template.variables if v.guidance}


def without_guidance(document: Document) -> Document:
    """For a specification that starts from the file of a template."""
    variables = [v.replace(guidance="") if v.guidance else v for v in document.variables]
    return document.replace(variables=variables)


def offered(template: Document, document: Document) -> list[Variable]:
    """The template's variables that the document does not have."""
    present = {variable.name.upper() for variable in document.variables}
    return [v for v in template.variables if v.name.upper() not in present]


def offered_flags(template: Document, document: Document) -> list[Flag]:
    present = {flag.comment.casefold() for flag in document.flags}
    return [flag for flag in template.flags if flag.comment.casefold() not in present]


def with_companions(source: Document, names: Iterable[str]) -> list[Variable]:
    """The named variables of `source`, with the rest of their groups and their twins."""
    wanted = {name.upper() for name in names}
    groups = {v.group for v in source.variables if v.group and v.name.upper() in wanted}
    wanted |= {v.name.upper() for v in source.variables if v.group in groups}
    wanted |= {v.twin.upper() for v in source.variables if v.twin and v.name.upper() in wanted}
    return [v for v in source.variables if v.name.upper() in wanted]


def adopt(document: Document, source: Document, variables: Iterable[Variable]) -> Document:
    """Add those of `source`'s variables that `document` lacks, with all that defines them."""
    present = {variable.name.upper() for variable in document.variables}
    lacking = (variable for variable in variables if variable.name.upper() not in present)
    new = [variable.replace(must_exist=True, guidance="") for variable in lacking]
    names = {variable.name.upper() for variable in new} - document.methods().keys()
    derivations = [row for row in source.derivations if row.variable.upper() in names]
    document, new = _bring_codelists(document, source, new)
    order = {variable.name.upper(): place for place, variable in enumerate(source.variables)}
    document = document.replace(
        variables=_inserted(document.variables, new, lambda v: order.get(v.name.upper())),
        derivations=_inserted(
            document.derivations, derivations, lambda row: order.get(row.variable.upper())
        ),
    )
    return with_inputs(document, source)


def with_inputs(document: Document, source: Document) -> Document:
    """With those of `source`'s variables and library formulas that its formulas need."""
    texts = [row.formula for row in document.derivations]
    texts += [flag.condition for flag in document.flags] if document.flag_holders() else []
    needed = {piece.text.upper() for text in texts for piece in syntax.variables(text)}
    document = library.carried(document, source)
    meanings = {each.meaning for formula in document.formulas for each in formula.inputs}
    lacking = meanings - {variable.meaning for variable in document.variables}
    unbound = {problem.path for problem in Plan(document).errors} if lacking else set()
    needed |= _bound_by_meaning(source, unbound)
    needed &= {variable.name.upper() for variable in offered(source, document)}
    return adopt(document, source, with_companions(source, needed)) if needed else document


def _bound_by_meaning(source: Document, paths: set[str]) -> set[str]:
    """What the formulas at `paths` read in `source`, named or not."""
    computations = Plan(source).computations.values() if paths else ()
    return {name for each in computations if paths & each.formulas.keys() for name in each.reads}


def adopt_flags(document: Document, flags: Iterable[Flag]) -> Document:
    """Append the flags that `document` lacks. One whose number is taken gets the next."""
    for flag in flags:
        if any(own.comment.casefold() == flag.comment.casefold() for own in document.flags):
            continue
        if any(own.number == flag.number for own in document.flags):
            flag = flag.replace(number=document.next_flag_number())
        document = document.replace(flags=appended(document.flags, [flag]))
    return document


def drop_defaults(document: Document, template: Document, removed: list[Variable]) -> Document:
    """Take away the formulas and codelists that came with variables, if nobody edited them."""
    if not removed:
        return document
    names = {v.name.upper() for v in removed} - {v.name.upper() for v in document.variables}
    formulas = {row for row in template.derivations if row.variable.upper() in names}
    unused = {v.codelist for v in removed if not document.users_of(v.codelist)}
    codelists = {codelist for codelist in template.codelists if codelist.id in unused}
    return document.replace(
        derivations=[row for row in document.derivations if row not in formulas],
        codelists=[codelist for codelist in document.codelists if codelist not in codelists],
    )


def set_free(row: R) -> R:
    """The row without the marks of a template, so that it can be changed and deleted."""
    marks = {"required": False, "protected": (), "group": ""}
    return row.replace(**{k: v for k, v in marks.items() if k in type(row).model_fields})


def _inserted(
    rows: tuple[R, ...], new: Iterable[R], place_of: Callable[[R], int | None]
) -> list[R]:
    """Each new row goes behind the one that is nearest before it in their source.

    Failing that it goes before the nearest after it, and else last. The others stay in their order.
    """
    result, places = list(rows), list(map(place_of, rows))
    for row in appended(rows, new)[len(rows) :]:
        index, own = len(result), place_of(row)
        known = [(place, n) for n, place in enumerate(places) if place is not None]
        if own is not None and known:
            before = [each for each in known if each[0] <= own]
            index = max(before)[1] + 1 if before else min(known)[1]
        result.insert(index, row)
        places.insert(index, own)
    return result


def _bring_codelists(
    document: Document, source: Document, variables: list[Variable]
) -> tuple[Document, list[Variable]]:
    used = {item.codelist for v in variables for item in (v, *v.value_levels)}
    own = {codelist.id: codelist for codelist in document.codelists}
    twins = {v.twin.upper() for v in variables}
    shared = {v.codelist for v in document.variables if v.name.upper() in twins}
    moved: dict[str, str] = {}
    for codelist in source.codelists:
        if codelist.id not in used or codelist.id in shared or own.get(codelist.id) == codelist:
            continue
        # The same id with other terms is another codelist, unless the twin already uses it.
        moved[codelist.id] = new_id() if codelist.id in own else codelist.id
        own[moved[codelist.id]] = codelist.replace(id=moved[codelist.id])

    def repointed(variable: Variable) -> Variable:
        levels = [
            x.replace(codelist=moved.get(x.codelist, x.codelist)) for x in variable.value_levels
        ]
        codelist = moved.get(variable.codelist, variable.codelist)
        return variable.replace(codelist=codelist, value_levels=levels)

    return document.replace(codelists=tuple(own.values())), [repointed(v) for v in variables]
