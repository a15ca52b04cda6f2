"""Every change to a specification. Each takes its row lock first, so they happen one at a time."""
