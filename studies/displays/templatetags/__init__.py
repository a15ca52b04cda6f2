"""The template tags of the displays app."""
