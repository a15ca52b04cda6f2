"""The template tags of the directories app."""
