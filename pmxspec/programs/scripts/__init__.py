"""The code that the R and Python generators share.

Both kinds of program work on whole columns, with the same helpers. `printer` writes the formulas,
`tables` writes the mappings, and `script` puts the program together.
"""
