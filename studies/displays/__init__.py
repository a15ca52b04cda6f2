"""The app for a study's display set: the shells of its tables, listings and figures.

`actions` starts a set, `views` shows its mock-ups and downloads, and `models` has the call
templates for SAS. The engine draws the displays, in `pmxspec.displays`.
"""
