"""What the R and Python programs share: both work on whole columns, with the same helpers."""
