"""Data files: reading, checking, comparing and writing them. Nothing here imports Django."""
