"""One reader for each format in which a specification can arrive."""
