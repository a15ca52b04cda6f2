"""The Django configuration of the displays app."""

from django.apps import AppConfig


class DisplaysConfig(AppConfig):
    """The app's configuration, which connects its signal receiver."""

    name = "studies.displays"

    def ready(self) -> None:
        from studies.displays import receivers  # noqa: F401
