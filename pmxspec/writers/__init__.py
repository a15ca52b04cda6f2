"""One module per format: `render(edition) -> bytes`. Nothing here imports Django."""
