"""The Jinja environment for the site's large parts: the editor's grid and the list's rows."""

from django.conf import settings
from jinja2 import FileSystemLoader

from pmxspec import jinja

environment = jinja.environment.overlay(loader=FileSystemLoader(settings.TEMPLATES[0]["DIRS"]))
