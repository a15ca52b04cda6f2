"""The record of each specification that was moved from PmWebSpec."""

from django.contrib.postgres.fields import ArrayField
from django.db import models

from specs.models import Specification


class Move(models.Model):
    """The record of a specification's move, with what PmWebSpec held besides its versions."""

    specification = models.OneToOneField(Specification, models.PROTECT, related_name="move")
    original_id = models.TextField(unique=True)
    digests = models.JSONField(default=dict, help_text="Of each version as the dump had it.")
    approved_by = models.TextField(blank=True)
    corrupt = ArrayField(models.TextField(), default=list)

    def __str__(self) -> str:
        return self.original_id
