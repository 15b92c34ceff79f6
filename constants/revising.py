"""The one way in which a station's constants change."""

from collections.abc import Mapping
from typing import Any

from django.db import IntegrityError, transaction

from constants.bands import Band
from constants.declarations import DECLARED
from constants.declarations.constant import Kind
from constants.errors import BadInput
from constants.models import Revision, Site


def find_site(slug: str) -> Site:
    site = Site.objects.filter(slug=slug.strip().lower()).first()
    if site is None:
        raise BadInput(f"no site is named {slug!r:.60}")
    return site


def revise(changes: Mapping[str, Any], *, band: Band | None, site: Site | None, why: str) -> Revision:
    """Store all the changes as the next revision, or none. With nothing new, the latest is returned."""
    for name in changes:
        if DECLARED[name].kind is Kind.INTERNAL:
            raise BadInput(f"{name} is internal, and cannot be changed at a station")
    latest = Revision.objects.latest()
    constants = latest.constants.changed(changes, band=band, site=site.slug if site else None)
    constants.check({each.slug: Band(each.band) for each in Site.objects.exclude(band="")})
    if constants == latest.constants:
        return latest
    try:
        with transaction.atomic():
            return Revision.objects.create(
                number=latest.number + 1, document=constants.to_document(), why=why
            )
    except IntegrityError as error:
        raise BadInput("the constants were changed by someone else meanwhile; nothing was saved") from error
