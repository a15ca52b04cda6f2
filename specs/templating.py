"""The Jinja environment for the site's large parts: the editor's grid and the list's rows."""

from django.template import engines
from jinja2 import FileSystemLoader

from pmxspec import jinja

environment = jinja.environment.overlay(loader=FileSystemLoader(engines["django"].dirs))
