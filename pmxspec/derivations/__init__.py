"""Works out how a specification derives its variables, from its mappings and formulas.

`plan` compiles the formulas and puts them in order, and `mappings` does the same for the steps that
make the records. `explain` puts both into words, and `graph` draws them. `formula_preview` and
`suggestions` serve the editor, and `display_records` selects the records of a display.
"""
