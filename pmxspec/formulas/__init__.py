"""The formula language, in which derivations, conditions and mappings are written.

`syntax` parses a text, and `compiler` turns it into the typed nodes of `core`. `evaluate` says what
each node means, and `frames` works it out on whole columns. `functions` has the language's own
functions, `library` the formulas that come with pmxspec, and `units` the conversions. `sentences`
and `mathml` show a formula to a reader.
"""
