"""Reads specifications from files, with one reader for each format.

`files` opens a path, and `formats` detects the format and calls its reader: `define`, `workbook`,
`json`, `pmxspec_csv`, `pmwebspec`, `yspec` or `yamlet`. `reading` has what they take and return,
and `builder` makes documents of what they find. `terminology` reads CDISC's controlled terminology.
Data files are read by `pmxspec.data.files`.
"""
