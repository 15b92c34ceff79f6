"""What the station knows of the 0 C height. Each row goes when its file's or its sweep's row does."""

from django.db import models

from processing.jobs.models import Job
from processing.pipeline.models.sweeps import RawFile, SweepRow


class ForecastRow(models.Model):
    """The 0 C height that one run of a weather model gives for one time."""

    raw_file = models.ForeignKey(RawFile, models.CASCADE, related_name="forecasts")
    run = models.DateTimeField(db_index=True)
    valid = models.DateTimeField()
    lattice = models.JSONField()
    digest = models.CharField(max_length=64, db_index=True)
    # Small, and here so that closing a minute reads no file. Format 1 is zlib of little-endian i16 metres,
    # by rows from the south-west, with -32768 for unknown. `digest` is the SHA-256 of the unpacked bytes.
    format = models.PositiveSmallIntegerField(default=1)
    heights = models.BinaryField()

    def __str__(self) -> str:
        return f"run of {self.run:%Y-%m-%d %H:%M}Z, for {self.valid:%Y-%m-%d %H:%M}Z"


class MeltingLook(Job):
    """The melting layer in one steep sweep, and the job of looking for it."""

    sweep = models.OneToOneField(SweepRow, models.CASCADE, related_name="melting_look")
    top_m = models.FloatField(null=True)  # above the sea; null if the sweep shows none

    def __str__(self) -> str:
        return f"the melting layer in {self.sweep}"

    @property
    def site_slug(self) -> str:
        return self.sweep.site.slug
