"""Updates the references to a renamed variable, population or subtitle.

Prose is left as it was written.
"""

import re
from collections.abc import Iterable

from pmxspec.derivations.mappings.recipe import Recipe
from pmxspec.document.displays import Shell
from pmxspec.document.mappings import Mapping
from pmxspec.document.model import Document
from pmxspec.document.variables import Item, Variable
from pmxspec.formulas import syntax

_RENAMED = "The variable was renamed."


def followed(document: Document, earlier: str, name: str) -> Document:
    if _in_doubt((variable.name for variable in document.variables), earlier, name):
        return document
    dataset = re.escape(document.general.dataset_name)
    copied = re.compile(rf"^({dataset}\.)?{re.escape(earlier)}(?=$|\s)", re.IGNORECASE)

    def renamed(text: str) -> str:
        return name if text.upper() == earlier.upper() else text

    def rewritten(formula: str) -> str:
        for piece in reversed(syntax.variables(formula)):
            if piece.text.upper() == earlier.upper():
                formula = formula[: piece.start] + syntax.spelt(name) + formula[piece.end :]
        return formula

    def predecessor(item: Item) -> str:
        return copied.sub(lambda match: (match[1] or "") + name, item.predecessor)

    def repointed(variable: Variable) -> Variable:
        levels = [
            level.replace(
                predecessor=predecessor(level),
                conditions=[c.replace(variable=renamed(c.variable)) for c in level.conditions],
            )
            for level in variable.value_levels
        ]
        return variable.replace(
            twin=renamed(variable.twin), predecessor=predecessor(variable), value_levels=levels
        )

    return document.replace(
        general=document.general.replace(sort_keys=tuple(map(renamed, document.general.sort_keys))),
        variables=tuple(map(repointed, document.variables)),
        derivations=[
            row.replace(variable=renamed(row.variable), formula=rewritten(row.formula))
            for row in document.derivations
        ],
        flags=[flag.replace(condition=rewritten(flag.condition)) for flag in document.flags],
        mappings=_mappings(document, earlier.upper(), name.upper()),
    )


def in_displays(document: Document, table: str, earlier: str, name: str) -> Document:
    """The same for a population or a subtitle."""
    if _in_doubt((row.name for row in getattr(document, table)), earlier, name):
        return document

    def repointed(shell: Shell) -> Shell:
        field = "population" if table == "populations" else "subtitles"
        own = [shell.population] if table == "populations" else shell.subtitle_names
        new = [name if each.lower() == earlier.lower() else each for each in own]
        return shell if new == own else shell.replace(**{field: ", ".join(new)})

    return document.replace(displays=tuple(map(repointed, document.displays)))


def _in_doubt(names: Iterable[str], earlier: str, name: str) -> bool:
    """Nothing follows unless both names leave no doubt about which row is meant."""
    known = [each.upper() for each in names]
    return not earlier or not name or earlier.upper() in known or known.count(name.upper()) != 1


def _mappings(document: Document, earlier: str, name: str) -> tuple[Mapping, ...]:
    """A last step copies the column. The others keep their names, which may be a source's."""
    if not (rows := document.mappings):
        return rows
    last = rows[-1]
    if (last.step, last.target, last.where, last.note) == ("derive", earlier, "", _RENAMED):
        return rows[:-1] + (last.replace(target=name),) * (last.value != syntax.spelt(name))
    recipe = Recipe(document)
    unchecked = " ".join(row.target.upper() for row in rows[len(recipe.stages) :])
    if earlier not in {*recipe.columns, *re.findall(r"\w+", unchecked)}:
        return rows
    table = last.table if recipe.problems else recipe.result
    return (*rows, Mapping(table=table, target=name, value=syntax.spelt(earlier), note=_RENAMED))
