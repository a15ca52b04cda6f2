"""Writes a dataset as the data file that NONMEM reads.

`data.nonmem_layout` defines the file's form, `writing` writes it, and `texts` restores its texts
when it is read back.
"""
