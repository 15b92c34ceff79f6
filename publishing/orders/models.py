from pathlib import Path

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils.translation import get_language

from constants.message_fields import MessagesField
from constants.models import Revision
from processing.pipeline.models import Job

SUFFIXES = {"png": "image/png", "nc": "application/x-netcdf"}
PICTURES = {"ja": "ja.png"}  # the suffix of each language's but English


class Order(Job):
    """A product that someone has asked for, and the job of making it."""

    digest = models.CharField(max_length=64, unique=True)  # of all that goes in
    kind = models.CharField(max_length=32)  # in `publishing.products.kinds`
    options = models.JSONField()
    time = models.DateTimeField()  # of its volumes
    sweeps = models.JSONField()  # the ids of the rows that may go in, by site
    revision = models.ForeignKey(Revision, models.CASCADE, related_name="+")
    asked_at = models.DateTimeField()  # most recently, to within a minute
    result = MessagesField(default=dict)  # as `made.produce` gives it

    def __str__(self) -> str:
        return f"{self.kind} of {', '.join(self.sweeps)}, {self.time:%Y-%m-%d %H:%M}Z"

    @property
    def site_slug(self) -> str:
        return next(iter(self.sweeps)) if len(self.sweeps) == 1 else ""

    @property
    def stem(self) -> Path:
        return settings.HOME.on_request / self.digest

    def path(self, suffix: str) -> Path:
        return self.stem.with_suffix(f".{suffix}")

    @property
    def picture(self) -> str:
        """Its address, for the reader's language."""
        address, language = reverse("product-png", args=[self.digest]), get_language()
        return f"{address}?lang={language}" if language in PICTURES else address

    @property
    def download(self) -> str:
        return reverse("product-nc", args=[self.digest])
