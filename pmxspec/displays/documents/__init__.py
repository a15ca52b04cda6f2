"""The same pages as RTF, Word, HTML and PDF."""
