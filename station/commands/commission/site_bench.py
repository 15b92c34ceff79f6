"""A survey of a station's site, with its constants and tables. The database must be open."""

import argparse
from pathlib import Path

from constants.bands import Band
from constants.errors import BadInput
from constants.values import Values
from monitoring.commissioning import stored
from monitoring.commissioning.surveys import outcome_of
from monitoring.web.filter_form import time_of
from processing.commissioning.records import Record
from processing.commissioning.survey import Survey
from processing.pipeline.intake import own_sites
from processing.records.sweep import Radar
from processing.tables.table import Shelf
from processing.timetable import sites
from station.commands.commission import checklist
from station.commands.commission.bench import Bench


class SiteBench(Bench):
    def __init__(self, args: argparse.Namespace, spool: Path) -> None:
        if args.set or args.band or args.table:
            raise BadInput("a site has its own constants and tables: leave out --set, --band and --table")
        super().__init__(args, spool)
        self._subject = checklist.subject_named(args.site)
        if (
            self._in_files
            and sites.match(self._in_files[0].header.radar, own_sites.known()) != self._subject.site
        ):
            raise BadInput(f"the files are not of the site {self._subject.site}")

    @property
    def band(self) -> Band:
        return self._subject.band

    @property
    def values(self) -> Values:
        return self._subject.values

    @property
    def limits(self) -> Values:
        return self._subject.revision.constants.station

    @property
    def radar(self) -> Radar:
        return stored.radar_of(self._subject)

    @property
    def shelf(self) -> Shelf:
        return stored.shelf()

    def _stored(self, which: stored.Which) -> list[Record]:
        first, last = (time_of(text) if text else None for text in (self._args.first, self._args.last))
        return stored.sweeps(self._subject, which, first, last)

    def _keep(self, step: str, found: Survey) -> None:
        checklist.record(self._subject, step, outcome_of(found))
