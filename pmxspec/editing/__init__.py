"""Changing a document, one small edit at a time."""
