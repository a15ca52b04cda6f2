"""Sent inside the transaction of the change, so that apps above this one can add to it."""

from django.dispatch import Signal

approval_changed = Signal()
"""A version was signed, or its approval withdrawn. Arguments: `version`, `actor`."""
