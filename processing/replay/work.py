"""Making one minute of a replay: primary processing of each sweep from RAW, and then the composite."""

import shutil
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from django.conf import settings

from constants.bands import Band
from constants.errors import BadInput
from constants.language import about
from constants.models import Revision
from constants.values import contradictions, digest_of
from processing.jobs import claims
from processing.pipeline import ledger
from processing.pipeline.frames import assembly, blocks, manifest
from processing.pipeline.frames.assembly import Source
from processing.pipeline.models import Frame, Minute, ReplayMinute, State
from processing.pipeline.raw_files import Finder
from processing.replay import orders, originals
from processing.stores import product_file
from processing.stores.frame_blocks import CodedBlock

GiveWay = Callable[[], object]  # called after each sweep that is processed; it may raise


def scratch() -> Path:
    """The products of the last minute, most of which the next one holds too. No live product is used."""
    return settings.HOME.decoded / "replay"


def make_minute(job: ReplayMinute, clock: ledger.Clock, give_way: GiveWay) -> None:
    replay, original = job.replay, originals.of(job)
    base = replay.revision.constants if replay.revision else original.constants
    constants, finder = base.changed(orders.changes_of(replay)), Finder(original.raw_hours)
    sources, entries = [], []
    for entry in original.manifest["sweeps"]:
        recipe = original.recipes[entry["digest"]]
        values = constants.for_radar(Band(recipe["band"]), entry["site"])
        sources.append(_processed(Source(entry["site"], recipe, values, finder=finder), give_way))
    for path in set(scratch().glob("*")) - {source.product for source in sources}:
        path.unlink()
    for entry, source in zip(original.manifest["sweeps"], sources, strict=True):
        entries.append(entry | manifest.treatment(source.values, source.rain().notes))
    coded = blocks.made_of(sources)

    number = replay.revision_id or original.manifest["revision"]
    description = original.manifest | {
        "series": replay.series,
        "software": manifest.software(),
        "revision": number,
        "constants": original.manifest["constants"]
        if replay.has_own_constants
        else digest_of(constants.to_document()),
        "changes": replay.changes,
        "sweeps": entries,
        "replay_of": {
            "version": job.version,
            "checksum": job.checksum,
            "software": original.manifest["software"],
        },
    }
    revision = Revision.objects.filter(pk=number).first() or Revision.objects.latest()
    minute = Minute(
        series=replay.series, time=job.time, revision=revision, opened_at=clock(), changed_at=clock()
    )
    # It has no `finished_at`, which would be taken as a sign that the live map's workers are alive.
    frame = Frame(
        minute=minute,
        version=1,
        manifest=description,
        simulated=any(entry["simulated"] for entry in entries),
        imported=False,
        held_until=original.held_until,
        state=State.DONE,
        due_at=clock(),
    )
    _store(job, frame, coded, clock)


def _processed(source: Source, give_way: GiveWay) -> Source:
    if problems := contradictions(source.values):
        raise BadInput(about(source.site, next(iter(problems.values()))))
    path = scratch() / f"{digest_of(source.recipe)}.{digest_of(source.values)}"
    if not path.exists():
        product_file.write(path, source.rain())
        give_way()
    return replace(source, product=path)


def _store(job: ReplayMinute, frame: Frame, coded: Sequence[CodedBlock], clock: ledger.Clock) -> None:
    assembly.write(frame, coded)
    try:
        with ledger.writing():
            frame.minute.save()
            frame.save()
            Minute.objects.filter(pk=frame.minute.pk).update(listed=frame)
            claims.finish(job, clock(), frame=frame, is_same=frame.checksum == job.checksum)
    except claims.Superseded:  # the replay was removed meanwhile
        shutil.rmtree(settings.HOME.frames / job.replay.series, ignore_errors=True)
        raise
