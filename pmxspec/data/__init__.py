"""Reads, compares and writes data files, and drafts a specification from one.

`files` reads each format into a `table.Table`, and `dataset` joins a table to its specification.
`pharmacometric` finds the columns' roles and the dosing records, and `nonmem` writes the NONMEM
file. `comparing` compares two datasets, and `drafting` drafts a specification. The rules on data
are in `pmxspec.checks`.
"""
