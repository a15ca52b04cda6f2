"""The formula language: text is parsed to `syntax`, and compiled to the typed nodes of `core`.

`evaluate` says what each node means. Nothing here imports Django.
"""
