"""The loop that deletes what the layers no longer keep."""

from datetime import datetime

from django.utils.translation import pgettext_lazy

from processing.jobs.registry import Loop, declare
from processing.jobs.rounds import for_each
from processing.pipeline import ledger
from processing.pipeline.models import Frame
from publishing.layers import registry
from publishing.layers.layer import Layer


def expire(_now: datetime) -> None:
    """Age counts back from the newest frame, so a station that has stopped keeps what it last showed."""
    newest = Frame.objects.listed().values_list("minute__time", flat=True).first()

    def expire_one(layer: Layer) -> None:
        if newest and (rows := layer.expired(newest)).exists():
            with ledger.writing():
                rows.delete()

    for_each(registry.layers(), expire_one)


declare(
    Loop(name="layer_retention", label=pgettext_lazy("loop", "Retention of layers"), round=expire, every_s=30)
)
