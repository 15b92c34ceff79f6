"""Believing a radar's console: while that says it is out of order, its sites are off the map."""

from datetime import datetime

from django.db.models import QuerySet

from constants import prepared
from monitoring.devices.console import mib
from monitoring.devices.console.radars import Radar, radars, whole_inventory
from processing.pipeline import ledger
from processing.pipeline.models import Minute, Ruling, Series
from processing.timetable.minutes import minute_of

# Cooling, pressure and mains power warn of trouble to come, and spoil no data.
_SPOILING = {mib.Fault.TRANSMITTER, mib.Fault.RECEIVER, mib.Fault.ANTENNA, mib.Fault.SIGNAL_PROCESSOR}
_NOT_TRANSMITTING = (mib.State.STANDBY, mib.State.STARTING, mib.State.HALTED)


def heed_consoles(now: datetime) -> None:
    """A console that has fallen silent says nothing, and the sweeps are left to speak."""
    broken = filter(_is_out_of_order, radars(whole_inventory(), now))
    out = {site.pk for radar in broken for site in radar.equipment.sites.all()}
    if out == (ruled := {ruling.site_id for ruling in _all_standing()}):
        return
    minute = minute_of(now)
    with ledger.writing():
        _standing().exclude(site__in=out).update(end=minute)
        for site_id in out - ruled:
            Ruling.objects.create(site_id=site_id, kind=Ruling.Kind.CONSOLE, start=minute, made_at=now)
        Minute.objects.filter(series=Series.LIVE, time__gte=minute).unsettle(now)


def _standing() -> QuerySet[Ruling]:
    return Ruling.objects.filter(kind=Ruling.Kind.CONSOLE, end=None)


_all_standing = prepared.rows(_standing)


def _is_out_of_order(radar: Radar) -> bool:
    if not radar.is_known or not (report := radar.report):
        return False
    return report.state in _NOT_TRANSMITTING or not _SPOILING.isdisjoint(report.fault_bits)
