"""Asking for a product. The same request finds the same order, so to ask again is to see how far it is."""

from collections import defaultdict
from datetime import datetime, timedelta

from django.db.models import Count, F, Max, Q, QuerySet
from django.utils.translation import gettext as _

from constants.declarations.volume import LONGEST_SPAN_MIN
from constants.errors import BadInput
from constants.models import Absence, Revision, Site
from constants.values import digest_of
from processing.jobs import claims
from processing.pipeline.frames import freezing
from processing.pipeline.models import State, SweepRow
from processing.primary.position import placed_header
from processing.records.sweep import Scan
from processing.volume.selection import period
from publishing.orders import times
from publishing.orders.models import PICTURES, SUFFIXES, Order
from publishing.products.kinds import KINDS, Kind
from publishing.products.made import VERSION, Candidate
from publishing.products.options import CHOOSING_SITES, MOST_AROUND, Options

MOST_WAITING = 12
_NOTED_EVERY = timedelta(minutes=1)
_COLLECTED_WITHIN = timedelta(seconds=30)


class NoVolume(Exception):
    """There is nothing to make it from."""

    def __str__(self) -> str:
        return _("No radar has sweeps for that place and time.")


class Busy(Exception):
    """Too many orders wait."""


def in_service(time: datetime) -> QuerySet[Site]:
    """Those that were neither stopped nor on trial while any sweep of their volume was taken."""
    constants, (earliest, _last) = (
        Revision.objects.latest().constants,
        period(time, Scan.PPI, LONGEST_SPAN_MIN),
    )
    lately = Absence.objects.filter(Q(start=None) | Q(start__lte=time), Q(end=None) | Q(end__gt=earliest))
    absent = [
        slug
        for slug, end in lately.values_list("site__slug", "end")
        if end is None or end > period(time, Scan.PPI, constants.for_radar(None, slug)["volume_span"])[0]
    ]
    return Site.objects.exclude(slug__in=absent)


def best_sites(kind: Kind, sites: QuerySet[Site], time: datetime, options: Options) -> QuerySet[Site]:
    """Those that a kind chooses, for a request that names none. Raises `BadInput` if they are too many."""
    first, last = period(time, kind.scan)
    rows = times.usable(kind.scan).filter(site__in=sites, start__gte=first, start__lt=last)
    counted = rows.values("site").annotate(newest=Max("pk"), angles=Count("angle_cdeg", distinct=True))
    elevations = dict(counted.values_list("newest", "angles"))
    constants, candidates = Revision.objects.latest().constants, []
    for row in SweepRow.objects.filter(pk__in=elevations).select_related("site").order_by("site__slug"):
        header = placed_header(row.joined_header, constants.for_radar(None, row.site.slug))
        candidates.append(Candidate(row.site.slug, header, elevations[row.pk]))
    slugs = kind.maker.sites(candidates, options)
    # A whole country's volumes would outlast a job's lease, and so hold both workers that draw the maps.
    if len(slugs) > MOST_AROUND:
        raise BadInput(
            _(
                "around: %(count)d radars overlap, and the limit is %(most)d; "
                "give a place, such as around=35.6,139.5"
            )
            % {"count": len(slugs), "most": MOST_AROUND}
        )
    return sites.filter(slug__in=slugs)


def ask(name: str, sites: QuerySet[Site], time: datetime, options: Options, now: datetime) -> Order:
    """For the sites' volumes of a time that `times` gave. Raises `NoVolume` or `Busy`."""
    scan, revision = KINDS[name].scan, Revision.objects.latest()
    firsts = {
        slug: period(time, scan, revision.constants.for_radar(None, slug)["volume_span"])[0]
        for slug in sites.values_list("slug", flat=True)
    }
    first, last = period(time, scan, LONGEST_SPAN_MIN)
    rows = times.usable(scan).filter(site__in=sites, start__gte=first, start__lt=last).order_by("pk")
    sweeps, edition = defaultdict(list), []
    for pk, slug, start, changed_at in rows.values_list("pk", "site__slug", "start", "changed_at"):
        if start >= firsts[slug]:
            sweeps[slug].append(pk)
            edition.append([pk, changed_at.isoformat()])
    if not sweeps:
        raise NoVolume
    options = {option: value for option, value in options.items() if option not in CHOOSING_SITES}
    levels = _freezing_levels([pk for of_site in sweeps.values() for pk in of_site])
    digest = digest_of([VERSION, name, options, time.isoformat(), edition, levels, revision.number])
    if order := Order.objects.filter(digest=digest).first():
        return _asked_again(order, now)
    # While sweeps keep coming, a new order at each asking would fill the queue and none would be seen.
    alike = _awaited(now).filter(kind=name, time=time, revision=revision)
    for order in alike:
        if order.options == options and order.sweeps.keys() == sweeps.keys():
            return _asked_again(order, now)
    if claims.awaited(Order, now).count() >= MOST_WAITING:
        raise Busy(_("The station is busy with other products."))
    given = {"kind": name, "options": options, "time": time, "sweeps": sweeps, "revision": revision}
    return Order.objects.get_or_create(digest=digest, defaults=given | {"due_at": now, "asked_at": now})[0]


def why_not_ready(order: Order) -> str:
    if order.state == State.REFUSED:
        return _("It cannot be made: %(cause)s.") % {"cause": order.message}
    if order.message:
        return _("Making it failed, and will be tried again. The station's log has the cause.")
    return _("It is being made.")


def _freezing_levels(sweep_ids: list[int]) -> list[object]:
    """A model's file, or a melting layer, may come after the sweeps that it serves."""
    levels = freezing.levels_of(list(SweepRow.objects.filter(pk__in=sweep_ids).order_by("pk")))
    return [level and level.to_json() for level in levels.values()]


def _awaited(now: datetime) -> QuerySet[Order]:
    """Under way and not failing, or just made and not yet collected."""
    uncollected = Q(state=State.DONE, finished_at__gt=F("asked_at"), finished_at__gte=now - _COLLECTED_WITHIN)
    return Order.objects.filter(uncollected | (claims.UNFINISHED & Q(message="")))


def _asked_again(order: Order, now: datetime) -> Order:
    row = Order.objects.filter(pk=order.pk)
    if now - order.asked_at >= _NOTED_EVERY or (order.finished_at and order.finished_at > order.asked_at):
        row.update(asked_at=now)
    files = map(order.path, [*SUFFIXES, *PICTURES.values()])
    if order.state == State.DONE and not all(path.exists() for path in files):
        claims.again(row.filter(state=State.DONE), now)
        order.state = State.PENDING
    return order
