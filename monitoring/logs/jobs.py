"""The loops that fill the process log and trim the logs."""

from django.utils.translation import pgettext_lazy

from monitoring.logs import process_log, retention
from processing.jobs.registry import Loop, declare

declare(
    Loop(
        name="process_log",
        label=pgettext_lazy("loop", "Process log"),
        round=process_log.collect,
        every_s=2,
        called="process log",
    )
)
declare(
    Loop(
        name="log_retention",
        label=pgettext_lazy("loop", "Retention of logs"),
        round=retention.forget_old,
        every_s=2,
        called="logs' retention",
    )
)
