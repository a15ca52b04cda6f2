"""Checks a dataset against its specification and the rules for pharmacometric data.

`checking` goes from the data to a `report`, `rules` has the rules, and `reports` writes the result.
`nonmem_file` reads a NONMEM file as the dataset that it stands for.
"""
