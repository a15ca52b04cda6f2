"""Starts and checks the document of an eSub.

It is its version's document, with what a submission needs changed.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

from pmxspec import validation
from pmxspec.document import Document, Variable
from pmxspec.document.base import MAX_TEXT
from pmxspec.editing import template
from pmxspec.validation.findings import Finding, warning

ADJUSTABLE = re.compile(
    r"general\.(dataset_name|dataset_label|sort_keys)"
    r"|(variables|codelists|derivations|flags)(\..+)?"
)
_OF_RUNNING = ("formula", "mapping")


def start(version: Document) -> Document:
    """Nothing is fixed by a template, and a variable's notes are part of its one comment."""
    return version.replace(
        variables=[_with_one_comment(template.set_free(each)) for each in version.variables],
        flags=[template.set_free(each) for each in version.flags],
    )


def _with_one_comment(variable: Variable) -> Variable:
    comment = "\n".join(filter(None, [variable.comment, variable.notes]))
    return variable.replace(comment=comment, notes="") if len(comment) <= MAX_TEXT else variable


def check(adjusted: Document, version: Document) -> list[Finding]:
    found = [
        f
        for f in validation.check(adjusted)
        if ADJUSTABLE.fullmatch(f.path) and f.rule != "not-built"
    ]
    # The dataset exists by now, so a formula only describes it and need not run.
    found = [replace(f, severity="warning") if f.rule in _OF_RUNNING else f for f in found]
    return [*found, *_stale_mentions(adjusted, version)]


def _stale_mentions(adjusted: Document, version: Document) -> Iterator[Finding]:
    names = {v.id: v.name for v in adjusted.variables}
    gone = {v.name: names.get(v.id) for v in version.variables if v.name not in names.values()}
    texts = {f"derivations.{row.id}.algorithm": row.algorithm for row in adjusted.derivations}
    for variable in adjusted.variables:
        texts[f"variables.{variable.id}.comment"] = variable.comment
        texts[f"variables.{variable.id}.source"] = variable.source
    for path, text in texts.items() if gone else ():
        # DM.SEX is another dataset's variable.
        for name in dict.fromkeys(re.findall(r"(?<![\w.])\w+", text)):
            if name in gone:
                fate = f"is now {gone[name]}" if gone[name] else "has been dropped"
                yield warning("stale-mention", path, f"This mentions {name}, which {fate}.")
