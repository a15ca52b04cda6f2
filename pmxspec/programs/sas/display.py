"""Generates the SAS program for one table, listing or figure. The program needs no pmxspec."""

import string

from pmxspec.derivations.display_records import Selection, types
from pmxspec.displays import lines, pages
from pmxspec.document import Edition
from pmxspec.document.displays import Shell
from pmxspec.jinja import environment
from pmxspec.programs.display_header import header
from pmxspec.programs.sas import quoting, tables

_MOST_FOOTNOTES = _MOST_TITLES = 10


def render(edition: Edition, shell: Shell) -> str:
    document = edition.document
    recipe, _ = (selection := Selection(document, shell)).recipe()
    declared = types(document)
    return environment.get_template("programs/sas/templates/display.sas.jinja").render(
        header=header(edition, shell),
        shell=shell,
        selection=selection,
        recipe=recipe,
        undeclared={
            (dataset, name)
            for _, dataset, name, is_text in selection.mentions()
            if is_text and name not in ("USUBJID", *declared.get(dataset, ()))
        },
        groups=document.groups,
        titles=_at_most(pages.titles(document, shell), _MOST_TITLES),
        footnotes=_at_most(pages.footnotes(shell), _MOST_FOOTNOTES),
        lines=lines,
        tables=tables,
        cell=_cell,
        text=_literal,
        name=quoting.name,
        comment=quoting.comment,
    )


def _at_most(texts: list[str], most: int) -> list[str]:
    return [*texts[: most - 1], " ".join(texts[most - 1 :])] if len(texts) > most else texts


def _literal(text: str) -> str:
    return quoting.string(" ".join(text.splitlines()))


def _cell(pattern: str, places: int) -> str:
    """An expression on the variables that are named like the statistics."""
    parts = []
    for between, name, _, _ in string.Formatter().parse(pattern):
        parts += [quoting.string(between)] * bool(between)
        if name:
            digits = lines.decimals(name, places)
            value = f"round(_{name}, 1e-{digits})"
            put = f"put({value}, 32.{digits or ''})"
            put = f"ifc(_p < 0.0001, '<0.0001', {put})" if name == "p" else put
            parts.append(f"strip(ifc(missing(_{name}), '{lines.NOT_ESTIMABLE}', {put}))")
    return "\n    || ".join(parts)
