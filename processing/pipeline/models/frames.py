"""Minutes, and the frames that are made of them."""

from datetime import datetime
from pathlib import Path

from django.conf import settings
from django.db import models
from django.db.models import F, Q

from constants import prepared
from constants.models import Revision
from processing.jobs.models import Job
from processing.pipeline.models.storage import Parcel
from processing.pipeline.models.sweeps import Product
from processing.records.mesh import Box
from processing.stores.frame_file import FrameFile


class Series(models.TextChoices):
    LIVE = "live"
    REPLAY = "replay"
    TRIAL = "trial"


class MinuteQuerySet(models.QuerySet["Minute"]):
    def live_between(self, first: datetime | None, last: datetime | None) -> "MinuteQuerySet":
        return self.filter(series=Series.LIVE, time__range=(first, last)) if first and last else self.none()

    def unsettle(self, now: datetime, *, sweeps_changed: bool = False) -> None:
        """Have these minutes looked at again. One that comes out the same gets no new version."""
        self.filter(unsettled_since=None).update(unsettled_since=now)
        if sweeps_changed:
            self.update(changed_at=now)


# Spelt out, so that the index and the query have the same terms on each database.
UNANNOUNCED = (
    Q(listed__isnull=False, announced__isnull=True)
    | Q(listed__isnull=True, announced__isnull=False)
    | Q(listed__lt=F("announced"))
    | Q(listed__gt=F("announced"))
)


class Minute(models.Model):
    series = models.CharField(max_length=32, default=Series.LIVE)
    time = models.DateTimeField()
    revision = models.ForeignKey(Revision, models.PROTECT)  # fixed when the minute opens
    opened_at = models.DateTimeField()
    changed_at = models.DateTimeField()  # when its sweeps last changed
    unsettled_since = models.DateTimeField(null=True, db_index=True)  # null once its last frame has them all
    listed = models.OneToOneField("Frame", models.SET_NULL, null=True, related_name="listed_for")
    announced = models.BigIntegerField(null=True)  # the id of the listed frame that the layers last heard of

    objects = MinuteQuerySet.as_manager()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["series", "time"], name="one_minute")]
        indexes = [models.Index(fields=["series", "time"], condition=UNANNOUNCED, name="unannounced_minutes")]

    def __str__(self) -> str:
        return f"{self.time:%Y-%m-%d %H:%M}Z"


class FrameQuerySet(models.QuerySet["Frame"]):
    def listed(self, series: str = Series.LIVE) -> "FrameQuerySet":
        """Each minute's latest finished version, newest minute first."""
        frames = self.filter(listed_for__isnull=False, minute__series=series)
        return frames.select_related("minute").order_by("-minute__time")


class Frame(Job):
    """One version of a minute's composite, and the job of making it. Once done, it never changes."""

    minute = models.ForeignKey(Minute, models.CASCADE, related_name="frames")
    version = models.PositiveIntegerField()
    products = models.ManyToManyField(Product, related_name="frames")
    manifest = models.JSONField()  # see pipeline/frames/manifest.py
    simulated = models.BooleanField()  # if any of its sweeps is
    imported = models.BooleanField()  # its minute was long past when its first sweep came
    held_until = models.DateTimeField()  # the last minute that its newest sweep serves
    checksum = models.CharField(max_length=64, blank=True)
    bounds_deg = models.JSONField(null=True)  # west, south, east, north; null if every cell is missing
    parcel = models.ForeignKey(Parcel, models.SET_NULL, null=True, related_name="frames")

    objects = FrameQuerySet.as_manager()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["minute", "version"], name="one_frame")]
        indexes = [
            models.Index(fields=["finished_at"], condition=models.Q(imported=True), name="imported_frames")
        ]

    def __str__(self) -> str:
        return f"{self.minute} version {self.version}"

    @property
    def path(self) -> Path:
        return Path(frame_path(settings.HOME.frames, self.minute.series, self.minute.time, self.version))

    @property
    def site_slugs(self) -> list[str]:
        """The sites whose sweeps are in it."""
        return sorted({sweep["site"] for sweep in self.manifest["sweeps"]})

    @property
    def left_out_slugs(self) -> list[str]:
        """The sites that it lacks. The manifest has the reasons, which are for staff."""
        return sorted({entry["site"] for entry in self.manifest["left_out"]})

    @property
    def is_adopted(self) -> bool:
        """Whether it was made elsewhere, as a data centre's are."""
        return "taken" in self.manifest

    def open(self, within: Box | None = None) -> FrameFile:
        return FrameFile(self.path, within)


def newest_frame() -> Frame | None:
    """That of the map, with its minute and without its manifest."""
    return next(iter(_newest_listed()), None)


@prepared.rows
def _newest_listed() -> models.QuerySet[Frame]:
    return Frame.objects.listed().defer("manifest")[:1]


def frame_path(root: Path, series: str, time: datetime, version: int) -> str:
    """As a string: a point's history opens thousands, and a `Path` costs as much as reading the cell."""
    return f"{root}/{series}/{time:%Y/%m/%d/%H%M}.v{version}.frame"
