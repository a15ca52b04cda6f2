"""Checks a dataset: the rules on data, and their reports."""
