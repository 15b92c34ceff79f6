"""Sites and devices, revisions of the constants, and the secrets that stay out of them."""

import json
from datetime import datetime
from functools import cached_property, lru_cache
from typing import Any

from django.db import models
from django.db.models import Q
from django.db.models.functions import Cast
from django.utils import timezone

from constants import language, prepared
from constants.message_fields import MessageField
from constants.values import ConstantSet, digest_of


class SiteQuerySet(models.QuerySet["Site"]):
    def in_use(self) -> "SiteQuerySet":
        return self.exclude(pk__in=_retired_sites())

    def retired(self) -> "SiteQuerySet":
        return self.filter(pk__in=_retired_sites())


def _retired_sites() -> models.QuerySet[Any, Any]:
    return Absence.objects.filter(kind=Absence.Kind.RETIRED, end=None).values("site")


class Site(models.Model):
    """Who a radar is. What can be tuned for it is in the revisions, under its slug."""

    slug = models.SlugField(max_length=64, unique=True)
    name = models.CharField(max_length=200)
    name_ja = models.CharField(max_length=200, blank=True)
    band = models.CharField(max_length=1, blank=True)  # blank if its files give none
    lat_deg = models.FloatField()
    lon_deg = models.FloatField()
    altitude_m = models.FloatField()
    code = models.CharField(max_length=200, blank=True)
    mlit_name = models.CharField(max_length=10, blank=True)
    is_awaited = models.BooleanField(db_default=False, default=False)  # typed in, and no file has come yet

    objects = SiteQuerySet.as_manager()

    def __str__(self) -> str:
        return self.slug


class AbsenceQuerySet(models.QuerySet["Absence"]):
    def at(self, time: datetime) -> "AbsenceQuerySet":
        return self.filter(Q(start=None) | Q(start__lte=time), Q(end=None) | Q(end__gt=time))


class Absence(models.Model):
    """A stretch of data time in which a site stays out of the live composite. An open end is null."""

    class Kind(models.TextChoices):
        TRIAL = "trial"
        STOP = "stop"
        RETIRED = "retired"

    site = models.ForeignKey(Site, models.PROTECT, related_name="absences")
    kind = models.CharField(max_length=8, choices=Kind)
    start = models.DateTimeField(null=True)
    end = models.DateTimeField(null=True)
    reason = models.TextField()

    objects = AbsenceQuerySet.as_manager()

    def __str__(self) -> str:
        return f"{self.site}: {self.kind}"


class RevisionManager(models.Manager["Revision"]):
    """Every round and job asks for one. The row is read each time, but parsed once, so never change it."""

    def latest(self) -> "Revision":  # type: ignore[override]
        return self._only(_latest_revision())

    def numbered(self, number: int) -> "Revision":
        return self._only(_revision(number))

    def _only(self, found: list[tuple[Any, ...]]) -> "Revision":
        if not found:
            raise Revision.DoesNotExist
        return _revision_of(*found[0])


DEMO_AUTHOR = "the demo"


class Revision(models.Model):
    """A whole set of constants. It never changes; an edit adds the next."""

    number = models.PositiveIntegerField(primary_key=True)
    document = models.JSONField()
    digest = models.CharField(max_length=64)  # of the document as it was saved
    author = models.CharField(max_length=200)  # a name and not a link, so that it outlives the account
    why = models.TextField(blank=True)
    created_at = models.DateTimeField(default=timezone.now)

    objects = RevisionManager()

    class Meta:
        get_latest_by = "number"

    def __str__(self) -> str:
        return f"revision {self.number}"

    @property
    def reason(self) -> str:
        """The demo's is in the reader's language. A person's stays as it was typed."""
        return language.gettext(self.why) if self.why and self.author == DEMO_AUTHOR else self.why

    @staticmethod
    def fields_for(constants: ConstantSet) -> dict[str, Any]:
        document = constants.to_document()
        return {"document": document, "digest": digest_of(document)}

    @cached_property
    def constants(self) -> ConstantSet:
        return _constants_of(json.dumps(self.document))

    @cached_property
    def is_as_saved(self) -> bool:
        return digest_of(self.document) == self.digest


def _unparsed_revisions() -> models.QuerySet[Any]:
    text = Cast("document", models.TextField())
    return Revision.objects.values_list("number", text, "digest", "author", "why", "created_at")


@prepared.rows
def _latest_revision() -> models.QuerySet[Any]:
    return _unparsed_revisions().order_by("-number")[:1]


@prepared.rows
def _revision(number: int) -> models.QuerySet[Any]:
    return _unparsed_revisions().filter(number=number)


@lru_cache(maxsize=16)
def _revision_of(number: int, document: str, *others: Any) -> Revision:
    return Revision.from_db(Revision.objects.db, (), (number, json.loads(document), *others))


@lru_cache(maxsize=16)
def _constants_of(document: str) -> ConstantSet:
    return ConstantSet.from_document(json.loads(document))


class Device(models.Model):
    """A worker or another machine that takes the constants, and what it last reported."""

    slug = models.SlugField(max_length=64, unique=True)
    revision = models.PositiveIntegerField(null=True)  # the one that it runs
    reported_at = models.DateTimeField(null=True)
    problem = MessageField(blank=True)  # why it cannot run a revision
    problem_revision = models.PositiveIntegerField(null=True)

    def __str__(self) -> str:
        return self.slug


class Secret(models.Model):
    """See `constants.secret_store`."""

    key = models.CharField(max_length=200)
    address = models.CharField(max_length=300)
    value = models.TextField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["key", "address"], name="one_secret")]

    def __str__(self) -> str:
        return f"the secret of {self.address}"
