from django.apps import AppConfig


class DisplaysConfig(AppConfig):
    name = "studies.displays"

    def ready(self) -> None:
        from studies.displays import receivers  # noqa: F401
