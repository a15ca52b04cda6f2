"""Applies a batch of edits. One that cannot be made is reported, and the others still are."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import Generic, TypedDict, cast

from pydantic import ValidationError

from pmxspec.document.base import P
from pmxspec.document.cells import BadCell
from pmxspec.document.model import Document
from pmxspec.editing import displays, history
from pmxspec.editing.operations import Context, Operation, UndoOrRedo
from pmxspec.formulas import library

UNDO_STEPS = 100


class Step(TypedDict):
    """An entry on the undo or redo stack: the id of a group of edits, and its reversing patch."""

    step: str
    patch: history.Patch


@dataclass
class Session(Generic[P]):
    """A document that is being edited, with its undo and redo stacks."""

    document: P
    undo: list[Step] = field(default_factory=list)
    redo: list[Step] = field(default_factory=list)

    def apply(self, edits: Sequence[Operation], context: Context) -> dict[int, str]:
        """Returns the reason for each refused edit, by its place in the batch."""
        refused: dict[int, str] = {}
        for _, group in groupby(enumerate(edits), lambda pair: pair[1].step or pair[0]):
            before, step = self.document, ""
            for index, edit in group:
                if isinstance(edit, UndoOrRedo):
                    self._remember(before, step)
                    self._undo_or_redo(edit)
                    before = self.document
                    continue
                step = edit.step or ""
                try:
                    if not context.scope.fullmatch(edit.target):
                        raise BadCell("This cannot be changed here.")
                    self.document = edit.apply(self.document, context)
                except BadCell as problem:
                    refused[index] = str(problem)
                except ValidationError as problem:
                    refused[index] = f"{problem.errors()[0]['msg']}."
            if isinstance(self.document, Document):
                self.document = cast(P, _self_contained(self.document, context))
            self._remember(before, step)
        return refused

    def become(self, document: P) -> None:
        """Change everything at once, as one step that can be undone."""
        before, self.document = self.document, document
        self._remember(before, "")

    def _remember(self, before: P, step: str) -> None:
        if before == self.document:
            return
        if step and self.undo and self.undo[-1]["step"] == step:
            before = history.patched(before, self.undo.pop()["patch"])
        self.undo.append({"step": step, "patch": history.patch(self.document, before)})
        del self.undo[:-UNDO_STEPS]
        self.redo.clear()

    def _undo_or_redo(self, edit: UndoOrRedo) -> None:
        source, target = (self.undo, self.redo) if edit.op == "undo" else (self.redo, self.undo)
        if source:
            arrived = history.patched(self.document, source.pop()["patch"])
            target.append({"step": "", "patch": history.patch(arrived, self.document)})
            self.document = arrived


def _self_contained(document: Document, context: Context) -> Document:
    document = library.pinned(document, context.formulas)
    return displays.typed(document, context.datasets()) if document.is_display_set else document
