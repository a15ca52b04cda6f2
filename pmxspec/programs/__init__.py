"""Generates the SAS, R, Python and NONMEM code for a dataset or a display."""
