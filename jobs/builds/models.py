"""The models of a build and of its products."""

import re
from datetime import datetime
from functools import cached_property
from typing import Any, cast

from django.core.files import File
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from accounts.models import User
from derivations import published
from jobs.checks.models import KEPT_FOR, Job, JobQuerySet
from jobs.staged_files import StagedFiles
from pmxspec.checks.report import Report
from pmxspec.document import Edition
from reviews.editions import edition_of
from specs import storage
from specs.models import Specification, Version
from studies.models import Study

FORMATS = {
    ".xpt": "XPT",
    ".csv": "CSV",
    ".json": "Dataset-JSON",
    ".parquet": "Parquet",
    "_nm.csv": "CSV for NONMEM",
}
"""The formats of a dataset, by the ending of the file's name. The first written is checked."""
RESULTS = {".rtf": "RTF", ".docx": "Word", ".pdf": "PDF", ".csv": "CSV"}
"""The formats of a display set's results."""
_NOT_IN_FILE_NAME = re.compile(r'[<>:"/\\|?*]')


class BuildQuerySet(JobQuerySet["Build"]):
    def visible_to(self, user: User) -> "BuildQuerySet":
        """It holds subjects' data, so it is its owner's alone."""
        subject = Q(specification__in=Specification.objects.visible_to(user))
        subject |= Q(study__in=Study.objects.visible_to(user))
        recent = self.filter(requested_at__gte=timezone.now() - KEPT_FOR)
        return recent.filter(subject, requested_by=user).explained_to(user)

    def brief(self) -> "BuildQuerySet":
        return self.select_related("specification", "requested_by")


class Build(Job):
    """A job that builds one specification or a study. The audit trail keeps its hashes for good."""

    parcels = StagedFiles("sources")
    results = StagedFiles("builds")

    specification = models.ForeignKey(Specification, models.PROTECT, null=True, related_name="+")
    study = models.ForeignKey(Study, models.PROTECT, null=True, related_name="+")
    sources = models.JSONField(help_text="Each name and SHA-256. None, for the simulated study.")
    endings = models.JSONField(help_text="Those of the formats to write.")
    encoding = models.CharField(max_length=40, blank=True)
    notes = models.JSONField(default=list)

    objects = BuildQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.CheckConstraint(
                condition=Q(specification=None) ^ Q(study=None), name="built_for_one_subject"
            )
        ]

    def __str__(self) -> str:
        return f"Build {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("builds:detail", args=[self.pk])

    def get_cancel_url(self) -> str:
        return reverse("builds:cancel", args=[self.pk])

    @property
    def subject(self) -> Specification | Study:
        return self.specification or cast(Study, self.study)

    @property
    def home(self) -> str:
        """The page on which it was started."""
        if self.specification:
            return reverse("builds:of-a-specification", args=[self.specification.slug])
        return reverse("builds:of-a-study", args=[self.study_id])

    @property
    def kept_until(self) -> datetime:
        return self.requested_at + KEPT_FOR

    def facts(self) -> dict[str, Any]:
        return {
            "files": [
                f"{each.file_name(ending)}: {sha256}"
                for each in self.products.only("build", "name", "files")
                for ending, sha256 in each.files.items()
            ]
        }

    def drop_input(self) -> None:
        self.parcels.drop(self.parcel, map(str, range(len(self.sources))))

    def drop_files(self) -> None:
        super().drop_files()
        if self.status == self.Status.FAILED:  # It may have been stopped while it stored them.
            products = self.products.only("build")
            self.results.drop(self.parcel, [p.part(end) for p in products for end in self.endings])


class ProductQuerySet(models.QuerySet["Product"]):
    def brief(self) -> "ProductQuerySet":
        """Leaves out the documents, and what only the page shows."""
        return self.select_related("version").defer("version__content", "draft", "preview", "pages")


class Product(models.Model):
    """One dataset of a build, or the results of a display set."""

    build = models.ForeignKey(Build, models.CASCADE, related_name="products")
    name = models.TextField()
    version = models.ForeignKey(Version, models.PROTECT, null=True, related_name="+")
    draft = models.TextField(blank=True, help_text="Without a version, the draft as it was then.")
    position = models.PositiveSmallIntegerField(default=0)
    failure = models.TextField(blank=True)
    rows = models.PositiveIntegerField(null=True)
    log = models.JSONField(default=list)
    unbuilt = models.JSONField(default=list, help_text="Each variable left empty, with why.")
    preview = models.JSONField(default=list, help_text="The names, and the first rows.")
    files = models.JSONField(default=dict, help_text="The SHA-256 of each, by its ending.")
    checked = models.TextField(blank=True, help_text="The report as JSON.")
    pages = models.TextField(blank=True, help_text="The first pages of displays, as HTML.")

    objects = ProductQuerySet.as_manager()

    class Meta:
        ordering = ["position", "id"]

    def __str__(self) -> str:
        return self.name

    @cached_property
    def edition(self) -> Edition:
        return edition_of(self.version) if self.version else published.edition(self.draft)

    @property
    def formats(self) -> dict[str, str]:
        return {
            ending: title for ending, title in (RESULTS | FORMATS).items() if ending in self.files
        }

    def file_name(self, ending: str) -> str:
        """Names one of its files. The dataset's own name may hold anything, such as a path."""
        return _NOT_IN_FILE_NAME.sub("_", self.name.lower()) + ending

    def part(self, ending: str) -> str:
        """The name of one of its files among the build's staged files."""
        return f"{self.pk}{ending}"

    def store(self, ending: str, content: File) -> None:
        results, key, name = self.build.results, self.build.parcel, self.part(ending)
        results.drop(key, [name])  # An attempt that died may have left it.
        self.files[ending] = results.put(key, name, content)

    def read(self, ending: str) -> bytes:
        """Returns one of its files, once that has matched its checksum."""
        name = self.build.results.name(self.build.parcel, self.part(ending))
        return storage.read(name, self.files[ending])

    def report(self) -> Report:
        return Report.model_validate_json(self.checked)
