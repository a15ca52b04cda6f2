"""The Jinja environment for the site's large parts: the editor's grid and the list's rows."""

from typing import cast

from django.conf import settings
from jinja2 import FileSystemLoader

from pmxspec import jinja

_FOLDERS = cast("list[str]", settings.TEMPLATES[0]["DIRS"])
environment = jinja.environment.overlay(loader=FileSystemLoader(_FOLDERS))
