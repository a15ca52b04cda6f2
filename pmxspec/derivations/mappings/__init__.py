"""Mappings: checked, put into words, and reduced to a few operations on tables."""
