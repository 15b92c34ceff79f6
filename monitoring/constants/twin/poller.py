"""Keeping the copy of the twin fresh."""

import logging
import secrets
from datetime import timedelta

from django.db import transaction

from constants import secret_store
from constants.keys import Key
from constants.language import gettext as _
from constants.models import Revision
from monitoring.constants.twin import agreement, comparison
from monitoring.constants.twin.client import FetchFailed, fetch
from monitoring.constants.twin.models import Agreement, TwinCopy
from processing.pipeline.ledger import Clock

URL_KEY = Key.parse("station/station_twin_url")

log = logging.getLogger(__name__)


class Poller:
    def __init__(self) -> None:
        self._asker = secrets.token_hex(16)
        self._said = ""

    def poll(self, clock: Clock) -> None:
        """Fetch, if it is time."""
        common = Revision.objects.latest().constants.station
        if not (url := common["station_twin_url"]):
            return
        copy, now = self._copy_for(url), clock()
        if copy.tried_at and timedelta() <= now - copy.tried_at < timedelta(
            seconds=common["station_twin_interval"]
        ):
            return
        copy.tried_at = now
        try:
            theirs = fetch(url, secret_store.get(URL_KEY, url), self._asker)
        except FetchFailed as failure:
            copy.trouble, copy.trouble_detail = failure.trouble, failure.detail
            copy.save()
        else:
            copy.trouble, copy.trouble_detail, copy.fetched_at = "", "", now
            copy.software, copy.revision, copy.document = (
                theirs["software"],
                theirs["revision"],
                theirs["constants"],
            )
            with transaction.atomic():
                copy.save()
                agreement.record(theirs["frames"], has_older=theirs["has_older_frames"], now=now)
        self._say(comparison.compare(clock()))

    def _copy_for(self, url: str) -> TwinCopy:
        copy = TwinCopy.of(url)
        if copy is None:
            # What another address said is not known of this one.
            TwinCopy.objects.all().delete()
            Agreement.objects.all().delete()
            copy = TwinCopy(url=url)
        if copy.asker != self._asker:
            copy.asker = self._asker
            copy.save()
        return copy

    def _say(self, found: comparison.Comparison | None) -> None:
        """One line each time that the standing changes."""
        if found is None:
            return
        if found.trouble:
            level, line = logging.WARNING, _("Twin: %(trouble)s", trouble=found.trouble)
        elif found.differences:
            keys = [str(difference.key) for difference in found.differences]
            names = ", ".join(keys[:5]) + ", ..." * (len(keys) > 5)
            level, line = logging.WARNING, _("The twin's constants differ: %(names)s", names=names)
        else:
            level, line = logging.INFO, _("The twin's constants are the same as ours")
        if line != self._said:
            self._said = line
            log.log(level, line)
