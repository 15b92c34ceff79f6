"""What is known of the twin."""

from django.db import models

from constants import prepared


class TwinCopy(models.Model):
    """The last good reply from the twin at one address, and how the last attempt went."""

    url = models.CharField(max_length=300, primary_key=True)
    asker = models.CharField(max_length=32)  # sent with each request, so that a station can tell its own
    tried_at = models.DateTimeField(null=True)
    trouble = models.CharField(max_length=16, blank=True)  # a `Trouble`; blank if the last attempt worked
    trouble_detail = models.CharField(max_length=200, blank=True)
    fetched_at = models.DateTimeField(null=True)
    software = models.CharField(max_length=64, blank=True)
    revision = models.PositiveIntegerField(null=True)
    document = models.JSONField(null=True)

    def __str__(self) -> str:
        return self.url

    @staticmethod
    def of(url: str) -> "TwinCopy | None":
        return next(iter(_copy_of(url)), None)


@prepared.rows
def _copy_of(url: str) -> models.QuerySet[TwinCopy]:
    return TwinCopy.objects.filter(url=url)


class Agreement(models.Model):
    """Whether the twins' frames of one minute have the same cells."""

    class Verdict(models.TextChoices):
        SAME = "same"
        DIFFERENT = "different"
        ONLY_OURS = "only_ours"
        ONLY_THEIRS = "only_theirs"

    time = models.DateTimeField(primary_key=True)
    verdict = models.CharField(max_length=16, choices=Verdict)
    since = models.DateTimeField()  # a late sweep can change the verdict
    # For a mismatch: the sites whose "sweeps" or "constants" differ, and the two versions of the "software".
    causes = models.JSONField(default=dict)

    def __str__(self) -> str:
        return f"{self.time:%Y-%m-%d %H:%M}Z {self.verdict}"
