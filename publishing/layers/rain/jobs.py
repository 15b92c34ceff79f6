"""The job of drawing a frame's broad maps, and the loop that orders it."""

from django.db.models import Q
from django.utils.translation import pgettext_lazy

from processing.jobs.queues import Queue
from processing.jobs.registry import JobKind, Loop, Urgency, declare
from publishing.layers.rain import plots
from publishing.layers.rain.models import Plot

PLOT = declare(
    JobKind(
        name="plot",
        model=Plot,
        work=plots.draw,
        queue=Queue.PLOTTING,
        order_by=["-frame__minute__time", "-frame__version"],
        sooner=lambda present: {Urgency.PROMPT: Q(frame__minute__time__gte=present.shown)},
    )
)
declare(
    Loop(
        name="plotting",
        label=pgettext_lazy("loop", "Plotting"),
        round=plots.plan,
        every_s=1,
        called="plotting round",
    )
)
declare(
    Loop(name="plots_tidying", label=pgettext_lazy("loop", "Tidying of plots"), round=plots.tidy, every_s=30)
)
