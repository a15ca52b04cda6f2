"""Changes a specification, one small edit at a time.

`operations` defines the edits, and `session` applies them with undo and redo. `template` and
`upgrade` take rows from a template, `reuse` takes them from another specification, and `renaming`
keeps references in step with a new name.
"""
