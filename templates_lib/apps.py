from django.apps import AppConfig


class TemplatesConfig(AppConfig):
    name = "templates_lib"
    verbose_name = "Templates"
