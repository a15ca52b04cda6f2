"""The app that holds releases of CDISC's controlled terminology.

`admin` and `actions` load a release into `models`. `picking` searches it for the editor, `checking`
compares a specification's codelists with it, and `api` lists it.
"""
