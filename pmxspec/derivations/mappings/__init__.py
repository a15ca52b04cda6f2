"""Checks a specification's mappings, puts them into words and compiles them to table operations.

`recipe` does this for a whole document. `step_types` defines each type of step, `step_compiler`
compiles one mapping, and `operations` has what they compile to. `origins` adds the mappings that
the variables' origins imply, and `conversion` the conversions of units.
"""
