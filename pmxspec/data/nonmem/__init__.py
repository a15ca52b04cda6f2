"""The NONMEM file of a dataset. `layout` defines its form."""
