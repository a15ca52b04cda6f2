"""Generates the SAS, R, Python and NONMEM code for a dataset or a display.

`program` gathers what a dataset's program has to do, and `sas`, `r`, `python` and `nonmem` write
it. `scripts` has what R and Python share. A display's program comes from `sas.display`, `r.display`
or `call_templates`.
"""
