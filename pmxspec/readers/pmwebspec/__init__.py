"""Reads what PmWebSpec writes: its three CSV files, and the dump of its database.

`csv_files` reads the first, and `dump` the second with the help of `sql` and `versions`.
"""
