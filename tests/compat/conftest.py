import sys

import pytest

from pmxspec_compat import new_path


@pytest.fixture(autouse=True)
def _forget_old_modules():
    """An old module warns only when it is first imported, and other tests rely on the warning."""
    yield
    for name in sorted((name for name in sys.modules if new_path(name) != name), reverse=True):
        parent, _, child = name.rpartition(".")
        if parent:
            vars(sys.modules[parent]).pop(child, None)
        del sys.modules[name]
