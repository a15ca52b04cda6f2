"""Keeping a site whole: backup, restore and verification."""
