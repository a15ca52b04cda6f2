"""Dataset specifications: read, convert, check and build them from Python."""
