"""What becomes of R's NA when R calls Python through reticulate."""

import sys

MISSING_INTEGER = -(2**31)


def is_running() -> bool:
    """Whether R calls. A logical NA has then become True, and one in text may be “NA”."""
    return "rpytools" in sys.modules
