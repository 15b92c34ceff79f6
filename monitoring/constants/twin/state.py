"""What a station tells its twin: its constants, and what each of its newest frames is made of."""

import json
from collections import defaultdict
from collections.abc import Collection
from datetime import datetime
from functools import lru_cache
from typing import Any

from django.db.models import QuerySet, TextField
from django.db.models.functions import Cast
from rest_framework import serializers

from constants import prepared
from constants.models import Revision
from constants.values import digest_of
from processing.pipeline.faults.decisions import FAULTY, WITHDRAWN
from processing.pipeline.frames.manifest import software
from processing.pipeline.models import Frame

FORMAT = 1
FRAMES = 30
_SHORT_DIGEST = 16


def _by_site(help_text: str, *, required: bool = True) -> serializers.DictField:
    return serializers.DictField(
        child=serializers.CharField(max_length=64), help_text=help_text, required=required
    )


def _by_place() -> serializers.DictField:
    return serializers.DictField(child=serializers.DictField())


class TwinFrameSerializer(serializers.Serializer):
    time = serializers.DateTimeField()
    checksum = serializers.CharField(max_length=64)
    software = serializers.CharField(max_length=64)
    sweeps = _by_site("A hash of each site's sweeps.")
    constants = _by_site("A hash of the values that each site was processed with.")
    decisions = _by_site("Why each site was kept out, or in against its fault.", required=False)


class DocumentSerializer(serializers.Serializer):
    format = serializers.IntegerField()
    station = serializers.DictField()
    bands = _by_place()
    sites = _by_place()
    devices = _by_place()


class TwinStateSerializer(serializers.Serializer):
    format = serializers.IntegerField()
    software = serializers.CharField(max_length=64)
    revision = serializers.IntegerField(min_value=1, max_value=2**31 - 1)
    constants = DocumentSerializer()
    frames = serializers.ListField(
        child=TwinFrameSerializer(), max_length=10 * FRAMES, help_text="Newest first."
    )
    has_older_frames = serializers.BooleanField()


def own_state() -> dict[str, Any]:
    revision, frames = Revision.objects.latest(), newest_summaries()
    return {
        "format": FORMAT,
        "software": software(),
        "revision": revision.number,
        "constants": revision.constants.to_document(),
        "frames": frames[:FRAMES],
        "has_older_frames": len(frames) > FRAMES,
    }


def newest_summaries() -> list[dict[str, Any]]:
    """Newest first, and one more than `FRAMES`."""
    return [_summary(*row) for row in _newest()]


def summaries_at(times: Collection[datetime]) -> list[dict[str, Any]]:
    return [_summary(*row) for row in _unparsed().filter(minute__time__in=times)] if times else []


def _unparsed() -> QuerySet[Any]:
    return Frame.objects.listed().values_list("minute__time", "checksum", Cast("manifest", TextField()))


@prepared.rows
def _newest() -> QuerySet[Any]:
    return _unparsed()[: FRAMES + 1]


@lru_cache(maxsize=2 * FRAMES)  # each is asked for every few seconds
def _summary(time: datetime, checksum: str, manifest_json: str) -> dict[str, Any]:
    manifest, by_site = json.loads(manifest_json), defaultdict(list)
    for sweep in manifest["sweeps"]:
        by_site[sweep["site"]].append(sweep)

    def hashes(field: str) -> dict[str, str]:
        return {
            site: digest_of(sorted({sweep[field] for sweep in sweeps}))[:_SHORT_DIGEST]
            for site, sweeps in by_site.items()
        }

    return {
        "time": time,
        "checksum": checksum,
        "software": manifest["software"],
        "sweeps": hashes("digest"),
        "constants": hashes("constants"),
        "decisions": _decisions(manifest),
    }


def _decisions(manifest: dict[str, Any]) -> dict[str, str]:
    out = (each for each in manifest["left_out"] if each["reason"] in (FAULTY, WITHDRAWN))
    return {each["site"]: each.get("fault", each["reason"]) for each in out} | {
        each["site"]: f"{each['fault']}, overruled" for each in manifest.get("overruled", ())
    }
