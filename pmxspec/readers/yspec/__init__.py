"""Reads the YAML of the R package yspec, with the files that it names.

`files` resolves its imports and lookups, and `columns` makes a variable of each column.
"""

import re
from pathlib import PurePath

from pmxspec.document import Package
from pmxspec.document.constraints import LABEL_BYTES
from pmxspec.readers import data_types
from pmxspec.readers.builder import DatasetBuilder, PackageBuilder
from pmxspec.readers.reading import Notes, Source
from pmxspec.readers.yspec import columns, files

TITLE = "yspec"

_SETUP = re.compile(r"^(SETUP|YPROJ)__\s*:", re.MULTILINE | re.IGNORECASE)
_COLUMN = re.compile(r"(?:[ \t]*(?:#.*|---)?\n)*+[\w.\"'-]+ *:[ \t]*(?:!look\b|[{#\n])")
_GENERAL = {"data_path": "location", "projectnumber": "project"}
_FOLLOWED = ("lookup_file", "use_internal_db", "import", "glue", "character_last", "primary_key")


def recognises(content: str) -> bool:
    return bool(_SETUP.search(content) or _COLUMN.match(content))


def read(content: str, source: Source, notes: Notes) -> Package:
    file, builder = files.load(content, source, notes), PackageBuilder(notes)
    dataset = builder.add_dataset("")
    _read_setup(dataset, file, PurePath(source.name).stem, notes)
    dataset.entries += (columns.read(each, builder) for each in file.columns.values())
    for fields in (entry.fields for entry in dataset.entries):
        # pmxspec writes this setting beside each unit, since SETUP__ has no room for it.
        for extra in [each for each in fields.extras if each[0] == "unit_style"]:
            fields.extras.remove(extra)
            dataset.general.read(*extra, lambda: "dots")
    if files.is_true(file.setup.get("character_last")):
        first = str(file.setup.get("comment_col", "C"))
        dataset.entries.sort(
            key=lambda each: data_types.storage(each.fields) != "Num" and each.name != first
        )
    return builder.package()


def _read_setup(dataset: DatasetBuilder, file: files.File, stem: str, notes: Notes) -> None:
    general, setup = dataset.general, file.setup
    named_by = next((key for key in ("data_stem", "name") if key in setup), "")
    general.read("dataset_name", str(setup.get(named_by, stem)), lambda: "SETUP__")
    for key, node in setup.items():
        if key == "description":
            short = len(str(node).strip().encode()) <= LABEL_BYTES
            general.read("dataset_label" if short else "description", str(node), node.locate)
        elif key in _GENERAL:
            general.read(_GENERAL[key], str(node), node.locate)
        elif key not in (*_FOLLOWED, named_by):
            general.keep(key, str(node))
            notes.add(f"{node.place}, {key}", "The setting is kept under “Other attributes”.")
    if keys := setup.get("primary_key"):
        general.read("sort_keys", ", ".join(map(str, keys.items)), keys.locate)
    if extension := setup.get("extend_file"):
        notes.add(extension.place, f"{extension} was not read: its columns are not in the dataset.")
