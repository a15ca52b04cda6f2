"""The Jinja environment for the site's large parts: the editor's grid and the list's rows."""

from typing import Any

from django.conf import settings
from jinja2 import FileSystemLoader

from pmxspec import jinja

# Not `engines["django"]`: making that imports the template tags, which import this module.
_DJANGO: dict[str, Any] = settings.TEMPLATES[0]

environment = jinja.environment.overlay(loader=FileSystemLoader(_DJANGO["DIRS"]))
