"""Writes the pages of displays in each format: `rtf`, `docx`, and `html` for HTML and PDF."""
