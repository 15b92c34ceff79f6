"""What the page is to show: its film, with each frame's tiles and sites. The scripts only play it."""

from datetime import datetime
from typing import Any

from django.utils.translation import get_language

from constants.models import Site
from processing.pipeline.models import Frame
from publishing import access, addresses
from publishing.frame_pictures import site_slugs
from publishing.periods import Period


def programme(period: Period | None, now: datetime) -> dict[str, Any]:
    audience = access.Audience(period=period)
    steps = access.film_steps(period)
    ids = [step.frame_id for step in steps if step.frame_id]
    frames = {
        pk: _frame(frame, audience)
        for pk, frame in Frame.objects.select_related("minute").in_bulk(ids).items()
    }
    slugs = {slug for frame in frames.values() for slug in (*frame["sites"], *frame["left_out"])}
    return {
        "now": now,  # the reader's own clock may be wrong
        "period": period.token if period else None,
        "steps": [{"time": step.time, "frame": frames.get(step.frame_id)} for step in steps],
        "sites": {site.slug: _site(site) for site in Site.objects.filter(slug__in=slugs)},
    }


def _frame(frame: Frame, audience: access.Audience) -> dict[str, Any]:
    return {
        "version": frame.version,
        "tiles": addresses.tiles(frame, audience),
        "bounds": frame.bounds_deg,
        "simulated": frame.simulated,
        "sites": site_slugs(frame),
        # The reasons are for staff, and may be their own words.
        "left_out": sorted({entry["site"] for entry in frame.manifest["left_out"]}),
    }


def _site(site: Site) -> dict[str, Any]:
    name = site.name_ja if get_language() == "ja" and site.name_ja else site.name
    return {"name": name, "lat": site.lat_deg, "lon": site.lon_deg}
