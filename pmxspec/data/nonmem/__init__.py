"""The NONMEM file of a dataset. `exports.renderers.nonmem_layout` defines its form."""
