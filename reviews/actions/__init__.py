"""Every change to the review of a specification."""
