"""The app that builds datasets and displays from uploaded sources."""
