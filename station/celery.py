"""The Celery app. A separate worker runs as `celery --app station.celery worker`."""

import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "station.settings")

app = Celery("amagumo", include=["processing.pipeline.tasks"])
app.config_from_object("django.conf:settings", namespace="CELERY")
# Otherwise other threads send their tasks through an app of their own, and nothing ever runs them.
app.set_default()
