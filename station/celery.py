"""The Celery app. A separate worker runs as `celery --app station.celery worker`."""

import logging
import os

from celery import Celery, signals
from django.db import Error, connection

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "station.settings")

app = Celery("amagumo", include=["processing.pipeline.tasks", "publishing.plotting.tasks"])
app.config_from_object("django.conf:settings", namespace="CELERY")
# Otherwise other threads send their tasks through an app of their own, and nothing ever runs them.
app.set_default()


# Only a separate worker sends these two signals. The first comes before it takes any job.
@signals.celeryd_after_setup.connect
def _start_on_latest_revision(sender: str, **_signal: object) -> None:
    from constants.push_out import DEVICE_VARIABLE
    from station import following

    os.environ.setdefault(DEVICE_VARIABLE, sender)
    try:
        following.take_latest()
    except Error as error:
        logging.getLogger(__name__).error("The constants cannot be read yet: %s", error)
    connection.close()  # before the pool forks


@signals.worker_ready.connect
def _follow_revisions(**_signal: object) -> None:
    from station import following

    following.keep_taking()
    following.keep_beating()


@signals.worker_ready.connect
@signals.worker_process_init.connect
def _keep_error_log(**_signal: object) -> None:
    from station import log_keeping

    log_keeping.keep()
