"""The Celery task. As in `processing.pipeline.tasks`, its message may be lost or doubled."""

from celery import shared_task
from django.utils import timezone

from processing.pipeline import jobs
from publishing.on_request import making
from publishing.on_request.models import Order


@shared_task(name="amagumo.fill_order")
def fill_order(order_id: int) -> None:
    jobs.attempt(Order, order_id, making.make, timezone.now)
