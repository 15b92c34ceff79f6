"""Runs of the slow steps. A page orders one, and a loop makes it."""

import logging
from collections.abc import Mapping
from typing import Any

from django.db import Error, transaction
from django.db.models import F
from django.utils import translation
from django.utils.translation import gettext as _

from constants.errors import BadInput
from constants.models import Revision
from monitoring.commissioning import results
from monitoring.commissioning.models import Order
from monitoring.commissioning.step import Step, Subject
from monitoring.commissioning.steps import STEPS
from processing.pipeline.ledger import Clock

EVERY_S = 1.0
MOST_ATTEMPTS = 2

log = logging.getLogger(__name__)


def place(subject: Subject, step: Step, asked: Mapping[str, Any], *, author: str) -> None:
    """It takes the place of the step's earlier order."""
    with transaction.atomic():
        Order.objects.filter(site=subject.site, step=step.slug).delete()
        Order.objects.create(
            site=subject.site,
            step=step.slug,
            asked=asked,
            author=author,
            language=translation.get_language(),
            created_at=subject.now,
        )


def run_next(clock: Clock) -> None:
    order = Order.objects.filter(refusal="").select_related("site").order_by("pk").first()
    if order is None:
        return
    row = Order.objects.filter(pk=order.pk)
    if not row.filter(attempts=order.attempts).update(attempts=F("attempts") + 1):
        return
    with translation.override(order.language):
        try:
            if order.attempts >= MOST_ATTEMPTS:
                raise BadInput(_("the station stopped during each attempt"))
            subject, step = Subject(order.site, Revision.objects.latest(), clock()), STEPS[order.step]
            outcome = step.run(subject, order.asked)
            with transaction.atomic():
                if row.delete()[0]:
                    results.record(subject, step, outcome, author=order.author)
        except BadInput as error:
            row.update(refusal=str(error))
        except Error:
            raise
        except Exception:
            log.exception("The run of %s failed", order)
            row.update(refusal=_("an internal error; see the error log"))
