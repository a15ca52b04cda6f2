"""Makes the tables, listings and figures of a display set, as mock-ups or with results.

`tabulation` makes a display's rows, with `statistics` for their numbers. `pages` breaks them into
pages, which `documents` writes as files. `grid` writes the set as a workbook. The programs for
displays are in `pmxspec.programs`.
"""
