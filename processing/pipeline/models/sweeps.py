"""From a received file to a sweep's primary product."""

from datetime import datetime, timedelta
from functools import cached_property
from pathlib import Path
from typing import Any

from django.conf import settings
from django.db import models
from django.utils import timezone

from constants.bands import Band
from constants.message_fields import MessagesField
from constants.models import Revision, Site
from constants.values import Values
from processing.formats.header_json import header_from_json
from processing.jobs.models import Job
from processing.pipeline.intake import raw_store
from processing.pipeline.models.storage import Parcel
from processing.records.sweep import Header

IMPORTED_AFTER = timedelta(minutes=40)  # what comes later than this is an old file
_LONGEST_HOLD = timedelta(hours=1)  # above any cadence; it only lets the index narrow the search
_MINUTE = timedelta(minutes=1)


class RawFile(Job):
    """A received file, and the job of reading it. The name counts: MLIT's files tell their element by it."""

    sha256 = models.CharField(max_length=64)
    name = models.CharField(max_length=255)
    received_at = models.DateTimeField()
    # The time of its data, as far as is known before it is read. A backlog is read in this order.
    dated_at = models.DateTimeField(default=timezone.now)
    # Whether it holds a delivery step of MLIT's scan plan. Null if only reading it can tell.
    is_delivery = models.BooleanField(null=True)
    sender = models.CharField(max_length=64, blank=True)  # blank for the inbox
    is_fetched = models.BooleanField(default=False)  # from a source
    sites = models.JSONField(null=True)  # the slugs that it may be from; null for any
    parcel = models.ForeignKey(Parcel, models.SET_NULL, null=True, related_name="raw_files")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["sha256", "name"], name="one_raw_file")]

    def __str__(self) -> str:
        return self.name

    @staticmethod
    def delivered_in(minute: datetime) -> models.Q:
        """The files that are known, unread, to hold a minute's own sweeps."""
        return models.Q(is_delivery=True, dated_at__gt=minute - _MINUTE, dated_at__lte=minute)

    @staticmethod
    def may_be_from(minute: datetime) -> models.Q:
        """Those that may hold a sweep of that minute or a later one."""
        unknown = models.Q(is_delivery=None, dated_at__gt=minute - 2 * _MINUTE)
        return unknown | models.Q(is_delivery=True, dated_at__gt=minute - _MINUTE)

    @property
    def path(self) -> Path:
        return settings.HOME.raw_file(self.sha256)

    @property
    def spool(self) -> Path:
        return settings.HOME.decoded / self.sha256[:2] / self.sha256

    def set_aside(self, cause: str) -> None:
        raw_store.set_aside(settings.HOME, self.path, self.name, cause)


class SweepQuerySet(models.QuerySet["SweepRow"]):
    def held_at(self, minute: datetime) -> "SweepQuerySet":
        """The delivery sweeps that serve a minute."""
        return self.filter(minute__range=(minute - _LONGEST_HOLD, minute), held_until__gte=minute)


class SweepRow(models.Model):
    """One sweep of one site, joined from its parts."""

    site = models.ForeignKey(Site, models.PROTECT, related_name="sweeps")
    scan = models.CharField(max_length=8)
    angle_cdeg = models.IntegerField()
    start = models.DateTimeField()
    header = models.JSONField()
    band = models.CharField(max_length=1, blank=True)
    noise_dbz_1km = models.FloatField(null=True)  # as estimated from its own echoes
    simulated = models.BooleanField()
    is_live = models.BooleanField(default=True)  # it was no old file, so its site is expected to go on
    changed_at = models.DateTimeField(db_index=True)  # when its latest part was read
    waiting_for = models.CharField(max_length=16, blank=True, db_index=True)  # a `Wait`; blank once it runs
    # Whose delivery elevations and cadence it keeps. Null until it first runs.
    revision = models.ForeignKey(Revision, models.PROTECT, null=True, related_name="+")
    # The first and last minute that it serves. Null unless it is a delivery sweep.
    minute = models.DateTimeField(null=True, db_index=True)
    held_until = models.DateTimeField(null=True)
    next_due = models.DateTimeField(null=True, db_index=True)  # the minute when the site should report again
    has_news = models.BooleanField(default=True, db_index=True)  # the process log has yet to look at it

    objects = SweepQuerySet.as_manager()

    class Wait(models.TextChoices):
        SIBLINGS = "siblings"
        REFLECTIVITY = "reflectivity"
        BAND = "band"
        ELEVATION = "elevation"  # the site has no delivery sweep at all

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["site", "start", "scan", "angle_cdeg", "simulated"], name="one_sweep"
            )
        ]
        # The few among millions that are looked for every few seconds.
        indexes = [
            models.Index(fields=["changed_at"], condition=models.Q(simulated=True), name="simulated_sweeps"),
            models.Index(fields=["site"], condition=~models.Q(waiting_for=""), name="waiting_sweeps"),
            models.Index(fields=["site", "start"], condition=models.Q(is_live=True), name="live_sweeps"),
        ]

    def __str__(self) -> str:
        return f"{self.site} {self.start:%Y-%m-%d %H:%M:%S}Z {self.scan} {self.angle_cdeg / 100:g} deg"

    def save(self, *args: Any, **options: Any) -> None:
        if self._state.adding:
            self.is_live = self.changed_at - self.start <= IMPORTED_AFTER
        super().save(*args, **options)

    @cached_property
    def joined_header(self) -> Header:
        return header_from_json(self.header)


class Part(models.Model):
    """What one file holds of one sweep."""

    sweep = models.ForeignKey(SweepRow, models.CASCADE, related_name="parts")
    raw_file = models.ForeignKey(RawFile, models.PROTECT, related_name="parts")
    index = models.PositiveIntegerField()
    header = models.JSONField()
    withdrawal = models.ForeignKey("Ruling", models.PROTECT, null=True, related_name="+", db_index=False)

    class Meta:
        indexes = [
            models.Index(fields=["withdrawal"], condition=~models.Q(withdrawal=None), name="withdrawn_parts")
        ]
        constraints = [models.UniqueConstraint(fields=["raw_file", "index"], name="one_part")]

    def __str__(self) -> str:
        return f"{self.raw_file} [{self.index}]"


def files_of(recipe: dict[str, Any]) -> set[str]:
    """The SHA-256 of each RAW file that a product is made from."""
    return {part["sha256"] for sweep in (recipe, recipe.get("above")) if sweep for part in sweep["parts"]}


class Product(Job):
    """The primary product of a sweep under one revision, and the job of making it."""

    sweep = models.ForeignKey(SweepRow, models.CASCADE, related_name="products")
    revision = models.ForeignKey(Revision, models.PROTECT)
    recipe = models.JSONField()  # the parts, band, noise level, 0 C height and elevation above
    digest = models.CharField(max_length=64)  # of the recipe
    notes = MessagesField(default=list)  # steps skipped and values assumed

    LOADED_WITH = ("sweep__site",)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["sweep", "revision", "digest"], name="one_product")]

    def __str__(self) -> str:
        return f"{self.sweep}, revision {self.revision_id}"

    @property
    def site_slug(self) -> str:
        return self.sweep.site.slug

    @property
    def values(self) -> Values:
        return self.revision.constants.for_radar(Band(self.recipe["band"]), self.sweep.site.slug)

    @property
    def path(self) -> Path:
        return settings.HOME.products / self.digest[:2] / f"{self.digest}.r{self.revision_id}.zip"

    def set_aside(self, cause: str) -> None:
        for part in self.recipe["parts"]:
            RawFile(sha256=part["sha256"], name=part["name"]).set_aside(cause)
