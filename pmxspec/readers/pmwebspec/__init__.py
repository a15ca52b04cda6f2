"""Reads what PmWebSpec writes: its three CSV files, and the dump of its database."""
