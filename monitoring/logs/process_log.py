"""Writing down how the pipeline's jobs ended. The pipeline only marks a row, and never waits for this."""

from collections.abc import Callable, Iterator
from datetime import datetime
from typing import Any

from django.db import transaction
from django.db.models import Max, Model, QuerySet

from constants import prepared
from constants.language import about, joined
from constants.language import gettext as _
from constants.push_out import this_device
from monitoring.logs.models import Level, Line, Log, Result, Work
from monitoring.logs.writer import unsaved
from processing.jobs.registry import job_kinds
from processing.jobs.rounds import for_each
from processing.pipeline.models import Frame, Job, Product, RawFile, Series, State, SweepRow
from processing.records.sweep import Scan
from publishing.distribution.models import Delivery
from publishing.layers.rain.models import Plot

_ROWS_A_ROUND = 200
_LEVELS = {Result.DONE: Level.INFO, Result.REFUSED: Level.WARNING, Result.FAILED: Level.ERROR}
_WHY_KEPT = {
    "": _("not a delivery sweep"),
    SweepRow.Wait.REFLECTIVITY: _("waiting for a file with the reflectivity"),
    SweepRow.Wait.BAND: _("waiting for the radar's band"),
    SweepRow.Wait.ELEVATION: _("the site has no delivery elevation"),
}

Describe = Callable[[QuerySet[Any], datetime], Iterator[Line]]


def collect(now: datetime) -> None:
    """Each ending gives one line, however many processes collect and wherever one is killed."""
    in_detail: dict[type[Model], Describe] = {
        SweepRow: _unprocessed_sweeps,
        RawFile: _unread_files,
        Product: _products,
        Frame: _frames,
        Plot: _plots,
        Delivery: _deliveries,
    }
    kinds = in_detail | {kind.model: in_detail.get(kind.model, _failures) for kind in job_kinds().values()}
    with_news = [model for model, has_any in _have_news(*kinds).items() if has_any]
    for_each(with_news, lambda model: _collect(model, kinds[model], now))


def _marked(model: type[Model]) -> QuerySet[Any]:
    marked = model._default_manager.filter(has_news__in=[True])  # SQLite uses no index for a bare boolean
    return marked.exclude(waiting_for=SweepRow.Wait.SIBLINGS) if model is SweepRow else marked


@prepared.exist
def _have_news(*models: type[Model]) -> dict[type[Model], QuerySet[Any]]:
    return {model: _marked(model) for model in models}


def _collect(model: type[Model], describe: Describe, now: datetime) -> None:
    with transaction.atomic():
        ids = _marked(model).select_for_update(skip_locked=True).order_by("pk").values_list("pk", flat=True)
        taken = model._default_manager.filter(pk__in=list(ids[:_ROWS_A_ROUND])).order_by("pk")
        taken.update(has_news=False)
        Line.objects.bulk_create(describe(taken, now))


def _failures(jobs: QuerySet[Job], now: datetime) -> Iterator[Line]:
    """Of any other kind of job, only what went wrong."""
    for job in jobs.exclude(message=""):
        yield unsaved(about(job, job.message), site=job.site_slug, **_ending(job, now))


def _unread_files(files: QuerySet[RawFile], now: datetime) -> Iterator[Line]:
    """A file that was read gets no line, since its sweeps do."""
    for raw in files.exclude(message=""):
        text = about(raw.name, raw.message)
        yield unsaved(text, work=Work.SWEEP, received_at=raw.received_at, **_ending(raw, now))


def _unprocessed_sweeps(sweeps: QuerySet[SweepRow], now: datetime) -> Iterator[Line]:
    received = Max("parts__raw_file__received_at")
    kept = sweeps.filter(minute=None, products=None).select_related("site").defer("header")
    for sweep in kept.annotate(received_at=received, device=Max("parts__raw_file__device")):
        yield unsaved(
            about(sweep.scan, _WHY_KEPT[sweep.waiting_for]),
            at=sweep.changed_at,
            log=Log.PROCESS,
            level=Level.WARNING if sweep.waiting_for else Level.INFO,
            device=sweep.device or this_device(),
            result=Result.KEPT,
            received_at=sweep.received_at,
            revision=sweep.revision_id,
            **_of_sweep(sweep),
        )


def _products(products: QuerySet[Product], now: datetime) -> Iterator[Line]:
    received = Max("sweep__parts__raw_file__received_at")
    products = products.select_related("sweep__site").defer("recipe", "sweep__header")
    for product in products.annotate(received_at=received):
        if ending := _ending(product, now):
            text = product.message or joined("; ", product.notes)
            columns = {"received_at": product.received_at, "revision": product.revision_id}
            yield unsaved(text, **columns, **_of_sweep(product.sweep), **ending)


def _frames(frames: QuerySet[Frame], now: datetime) -> Iterator[Line]:
    received = dict(frames.values_list("pk").annotate(Max("products__sweep__parts__raw_file__received_at")))
    for frame in frames.select_related("minute"):
        if ending := _ending(frame, now):
            text = frame.message or _summary(frame)
            yield unsaved(text, work=Work.FRAME, received_at=received[frame.pk], **_of_frame(frame), **ending)


def _plots(plots: QuerySet[Plot], now: datetime) -> Iterator[Line]:
    for plot in plots.select_related("frame__minute"):
        if ending := _ending(plot, now):
            frame, maps = plot.frame, plot.message or ", ".join(plot.maps)
            text = _("broad maps of version %(version)d: %(maps)s", version=frame.version, maps=maps)
            yield unsaved(
                text, work=Work.DELIVERY, received_at=frame.finished_at, **_of_frame(frame), **ending
            )


def _deliveries(deliveries: QuerySet[Delivery], _now: datetime) -> Iterator[Line]:
    for delivery in deliveries.select_related("link", "frame__minute").defer("frame__manifest"):
        frame, result = delivery.frame, Result.FAILED if delivery.failure else Result.DONE
        remark = delivery.failure or ("" if delivery.was_sent else _("it had the minute already"))
        text = _("version %(version)d to %(receiver)s", version=frame.version, receiver=delivery.link.name)
        yield unsaved(
            about(text, remark) if remark else text,
            at=delivery.at,
            log=Log.PROCESS,
            level=_LEVELS[result],
            device=this_device(),
            result=result,
            work=Work.DELIVERY,
            received_at=frame.finished_at,
            **_of_frame(frame),
        )


def _of_frame(frame: Frame) -> dict[str, Any]:
    return {
        "data_time": frame.minute.time,
        "revision": frame.minute.revision_id,
        "simulated": frame.simulated,
    }


def _summary(frame: Frame) -> str:
    sites = {sweep["site"] for sweep in frame.manifest["sweeps"]}
    series = _("live") if frame.minute.series == Series.LIVE else frame.minute.series
    parts = [_("%(series)s version %(version)d", series=series, version=frame.version)]
    parts.append(_("sites: %(count)d", count=len(sites)))
    if frame.is_adopted:
        parts.append(_("from %(station)s", station=frame.manifest["taken"]["from"]))
    if left_out := [f"{each['site']} ({each['reason']})" for each in frame.manifest["left_out"]]:
        parts.append(_("left out: %(sites)s", sites=", ".join(left_out)))
    return joined("; ", parts)


def _of_sweep(sweep: SweepRow) -> dict[str, Any]:
    return {
        "work": Work.SWEEP,
        "site": sweep.site.slug,
        "data_time": sweep.start,
        "elevation_deg": None if sweep.scan == Scan.RHI else sweep.angle_cdeg / 100,
        "simulated": sweep.simulated,
    }


def _ending(job: Job, now: datetime) -> dict[str, Any]:
    """Empty if the job has been ordered anew since."""
    if job.state in (State.DONE, State.REFUSED):
        result, at = Result(job.state), job.finished_at
    elif job.message:
        result, at = Result.FAILED, now
    else:
        return {}
    return {"at": at, "log": Log.PROCESS, "level": _LEVELS[result], "device": job.device, "result": result}
