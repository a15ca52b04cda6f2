"""The templates and examples that come with pmxspec, as data files."""
