"""Long work on the site: checks, builds, and the subprocesses in which such work runs."""
