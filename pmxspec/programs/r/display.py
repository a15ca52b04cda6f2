from derivations.shells import Selection
from exports.renderers.r import DEFINITION, R
from exports.renderers.scripts import printer, script, tables
from shells import lines, pages
from shells.programs import header
from specs.document import Edition
from specs.document.shells import Shell
from specs.jinja import environment


def render(edition: Edition, shell: Shell) -> str:
    document, write = edition.document, R()
    recipe, _ = (selection := Selection(document, shell)).recipe()
    code = environment.get_template("programs/display.R.jinja").render(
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
    return script.with_helpers(code, ["displays.R", "helpers.R"], DEFINITION)
