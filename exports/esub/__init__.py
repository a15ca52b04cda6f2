"""The eSub app, in which a version's definitions are adjusted for an electronic submission.

`models` stores the adjusted copy, `document` starts and checks it, `actions` saves and exports it,
and `views` has its page and its editor.
"""
