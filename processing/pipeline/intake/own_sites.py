"""Which of the station's sites a radar is. One that it does not have yet becomes a site."""

import logging
from collections.abc import Sequence
from copy import copy

from django.conf import settings
from django.db.models import F, Q, QuerySet

from constants import catalogue, prepared
from constants.models import Absence, Revision, Site
from processing.records.sweep import Radar
from processing.timetable import sites

_MARGIN_CDEG = sites.SAME_CODE_M // 1000 + 1  # a hundredth of a degree is over 1 km

log = logging.getLogger(__name__)


def known(near: Sequence[Radar] = ()) -> list[Site]:
    """Every site, and again at its new place if it was moved: its files may give either.

    With `near`, all that may match those radars, and few others.
    """
    set_for = Revision.objects.latest().constants.sites
    moved = [slug for slug, values in set_for.items() if values.keys() & {"site_latitude", "site_longitude"}]
    lats_cdeg = [round(radar.lat_deg * 100) for radar in near] or [-9000, 9000]
    found = _between(min(lats_cdeg) - _MARGIN_CDEG, max(lats_cdeg) + _MARGIN_CDEG, tuple(moved))
    doubles = [copy(site) for site in found if site.slug in moved]
    for site in doubles:
        site.lat_deg = set_for[site.slug].get("site_latitude", site.lat_deg)
        site.lon_deg = set_for[site.slug].get("site_longitude", site.lon_deg)
    return [*found, *doubles]


@prepared.rows
def _between(south_cdeg: int, north_cdeg: int, or_slugs: tuple[str, ...]) -> QuerySet[Site]:
    is_between = Q(lat_cdeg__gte=south_cdeg, lat_cdeg__lte=north_cdeg)
    return Site.objects.alias(lat_cdeg=F("lat_deg") * 100).filter(is_between | Q(slug__in=or_slugs))


def begin_trial(site: Site) -> None:
    """A production station maps no radar outside MLIT's catalogue until someone accepts it."""
    if settings.PRODUCTION:
        reason = "A radar that the station did not know"
        Absence.objects.create(site=site, kind=Absence.Kind.TRIAL, reason=reason)


def site_of(radar: Radar, known_lately: Sequence[Site]) -> Site:
    """Call it in the ledger's transaction. The database is asked only if it may have to change."""
    if (site := sites.match(radar, known_lately)) and not _learnt(site, radar):
        return site
    if site := sites.match(radar, known([radar])):
        if learnt := _learnt(site, radar):
            Site.objects.filter(pk=site.pk).update(**learnt)
            site.refresh_from_db()
        return site
    if site := sites.match(radar, catalogue.untaken()):
        site.save()
        log.info("New site %s, from MLIT's catalogue", site)
        return site
    identity = sites.new_identity(radar, [*Site.objects.all(), *catalogue.entries()])
    site = Site.objects.create(
        name=radar.name[:200] or identity.slug, altitude_m=radar.altitude_m, **vars(identity)
    )
    begin_trial(site)
    standing = "on trial, and so stays off the map" if settings.PRODUCTION else "accepted"
    log.info("New site %s at %.3f, %.3f is %s", site, site.lat_deg, site.lon_deg, standing)
    return site


def _learnt(site: Site, radar: Radar) -> dict[str, object]:
    learnt: dict[str, object] = {"band": radar.band} if radar.band and not site.band else {}
    if site.is_awaited:  # what was typed is rough, and the files know better
        place = {"lat_deg": radar.lat_deg, "lon_deg": radar.lon_deg, "altitude_m": radar.altitude_m}
        learnt |= {**place, "code": radar.code, "is_awaited": False}
    return learnt
