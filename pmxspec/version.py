"""The version of pmxspec. A test keeps it equal to that in `pyproject.toml`.

An installed package's metadata is slower to read, and in a checkout it can be out of date.
"""

VERSION = "0.2.0"
SOFTWARE = f"pmxspec {VERSION}"
"""As exports name what wrote them."""
