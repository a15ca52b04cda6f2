"""The templates and examples that come with pmxspec.

They are the YAML files in `data/`, which `templates` and `examples` load as documents.
"""
