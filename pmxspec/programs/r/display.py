"""Generates the R program for one table, listing or figure. The program needs no pmxspec."""

from pmxspec.derivations.display_records import Selection
from pmxspec.displays import lines, pages
from pmxspec.document import Edition
from pmxspec.document.displays import Shell
from pmxspec.jinja import environment
from pmxspec.programs.display_header import header
from pmxspec.programs.r import DEFINITION, HELPERS, R
from pmxspec.programs.scripts import printer, script, tables


def render(edition: Edition, shell: Shell) -> str:
    document, write = edition.document, R()
    recipe, _ = (selection := Selection(document, shell)).recipe()
    code = environment.get_template("programs/r/templates/display.R.jinja").render(
        header=header(edition, shell),
        shell=shell,
        selection=selection,
        recipe=recipe,
        selected="\n".join(tables.lines(recipe, write)),
        groups=document.groups,
        titles=pages.titles(document, shell),
        footnotes=pages.footnotes(shell),
        lines=lines,
        called=lambda names: map(lines.called, names),
        dates=[section.show == "Column of dates" for section in shell.sections],
        write=write,
        comment=printer.comment,
        helpers=script.HELPERS,
    )
    return script.with_helpers(code, [HELPERS.with_name("displays.R"), HELPERS], DEFINITION)
