"""The app that imports an uploaded file as new specifications, or as changes to a draft.

`views` and `api` take the file, `models` keeps it until it is imported, `in_subprocess` parses it,
and `actions` creates or changes the drafts.
"""
