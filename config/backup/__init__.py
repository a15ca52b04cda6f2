"""Backs up a site, restores it, and verifies that nothing in it was altered."""
