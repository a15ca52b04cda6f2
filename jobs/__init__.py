"""Long work on the site: checks, builds, and the subprocesses in which such work runs."""

from pkgutil import extend_path

__path__ = extend_path(__path__, __name__)  # A user's own folder `jobs` stays importable.
