"""Builds a dataset from its sources, and writes it as its specification says."""
