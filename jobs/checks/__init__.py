"""The app that checks uploaded datasets and keeps their reports."""
