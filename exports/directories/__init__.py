"""The app in which users request project directories, and admins accept or decline them.

`models` has the layouts and the requests, `actions` changes them, `paths` checks their names, and
`making` creates the folders in storage.
"""
