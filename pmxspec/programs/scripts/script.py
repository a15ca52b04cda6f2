"""Assembles an R or Python program from its template and the helpers that it calls."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from pmxspec.data.nonmem_layout import Layout
from pmxspec.derivations.explain import definition
from pmxspec.document import Edition, Variable
from pmxspec.formulas.core import Assign, Node, constant, reference
from pmxspec.jinja import environment
from pmxspec.programs.program import Program
from pmxspec.programs.scripts import printer, tables
from pmxspec.programs.scripts.printer import Printer
from pmxspec.writers import dataset

HELPERS = "@@ helpers @@"


def render(edition: Edition, language: Printer, template: str, helpers: Path, starts: str) -> bytes:
    program = Program(edition)
    code = environment.get_template(template).render(
        program=program,
        document=program.document,
        plan=program.plan,
        write=language,
        comment=printer.comment,
        definition=definition,
        describe=lambda variable: _described(program, language, variable),
        restored=list(_restored(program, language)),
        finished=list(_finished(program, language)),
        mapped="\n".join(tables.lines(program.recipe, language)) if program.recipe else "",
        helpers=HELPERS,
    )
    return with_helpers(code, [helpers], starts).encode()


def with_helpers(code: str, files: Sequence[Path], starts: str) -> str:
    """Puts the definitions that it needs in the place of `HELPERS`."""
    texts = (path.read_text(encoding="utf-8") for path in files)
    before, _, after = code.rpartition(HELPERS)
    return before + printer.helpers_for(before + after, "\n\n\n".join(texts), starts) + after


def _described(program: Program, language: Printer, variable: Variable) -> list[str]:
    facts = {"type": variable.type, "label": program.document.label_of(variable)}
    facts |= {"format": variable.display_format} if variable.display_format else {}
    written = {name: language.constant(text) for name, text in facts.items()}
    if variable.type == "Char":
        written["length"] = str(dataset.length(variable))
    elif variable.missing == ".":
        written["absent_as"] = language.constant(".")
    if not program.required(variable):
        written["optional"] = language.truth
    if codes := program.codes(variable):
        written["codes"] = language.constants(codes)
    written |= _for_nonmem(program.nonmem, language, variable.name.upper())
    return [f"{name}{language.equals}{text}" for name, text in written.items()]


def _for_nonmem(layout: Layout, language: Printer, name: str) -> Iterator[tuple[str, str]]:
    """What `write_nonmem` has to know of a column."""
    if name in layout.needed:
        yield "nm_needed", language.truth
    if name in layout.codes:
        yield "nm_null", language.constant(layout.codes[name])
    if name in layout.marks:
        yield "nm_marks", language.constants(layout.marks[name])
    if name in layout.moments:
        yield "nm_iso", language.constant(layout.moments[name])


def _restored(program: Program, language: Printer) -> Iterator[str]:
    for variable in program.plan.inputs:
        if (code := program.plan.missing_code(variable)) is not None:
            column = reference(program.plan.scope.columns[variable.name.upper()])
            coded = Node("in", "condition", (column,), (code,))
            value = Node("cases", column.type, (coded, constant(None), column))
            yield language.step(Assign(column, value))


def _finished(program: Program, language: Printer) -> Iterator[str]:
    for variable in program.document.variables:
        column = reference(program.plan.scope.columns[variable.name.upper()])
        if (value := program.plan.delivered(variable)) != column:
            yield language.step(Assign(column, value))
