"""How a document derives its variables: its mappings and formulas, checked and put in order."""
