"""The app that moves specifications from a dump of PmWebSpec's database into the site.

`actions` writes them, and `models` records what was moved. `pmxspec.readers.pmwebspec` reads the
dump.
"""
