"""What to do when the station itself is in trouble."""

from constants.language import gettext_noop as _
from monitoring.alarms.catalogue import Topic

topic = Topic("The station")

topic.condition(
    "loop_stopped",
    when=(
        "The inbox, scheduler, workers or outbox have had no heartbeat for 30 s, or another background "
        "task has had none for 5 minutes."
    ),
    advice=_(
        "If it is the workers, start them. Otherwise read the error log. The scheduler fails when Redis is"
        " down."
    ),
    cleared=_("The background task “%(item)s” is running again."),
)
topic.condition(
    "queue_unserved",
    when="One of [the queues](../running/deploy.md#workers-and-beat) has had no worker for a minute.",
    advice=_("Start a worker for that queue."),
    cleared=_("A worker takes the %(item)s queue again."),
)
topic.condition(
    "roll_call_missed",
    when="Celery beat's message has not come through for a minute.",
    advice=_("Check that Celery beat and Redis are running, and start the one that is not."),
    cleared=_("Celery beat's messages come through again."),
)
topic.condition(
    "worker_died",
    when="A worker died during a job in the last 10 minutes.",
    advice=_("The job is done again by itself. Look for a lack of memory in the system's log."),
    cleared=_("No worker has died for ten minutes."),
)
topic.condition(
    "job_set_aside",
    when=(
        "A sweep or frame has crashed its worker 4 times in a row. It is critical for a frame, "
        "since that minute's map is then absent or out of date."
    ),
    advice=_(
        "Check for a lack of memory. Otherwise report it, with the files in the home's “rejected” folder. "
        "Stop the site if it goes on."
    ),
    cleared=_("No job has been set aside for ten minutes."),
)
topic.condition(
    "redis_restarted",
    when="Redis was restarted or emptied in the last 10 minutes.",
    advice=_("Nothing is lost. If nobody meant to restart it, read that server's log."),
    cleared=_("Redis has run for ten minutes since its restart."),
)
topic.condition(
    "database_restarted",
    when="PostgreSQL was restarted in the last 10 minutes.",
    advice=_("Nothing is lost. If nobody meant to restart it, read that server's log."),
    cleared=_("PostgreSQL has run for ten minutes since its restart."),
)
topic.condition(
    "workers_idle",
    when="Workers are running, but have taken none of the jobs that have waited for 50 s.",
    advice=_("Check that the workers have the same REDIS_URL as the station, and restart them."),
    cleared=_("No job is waiting on idle workers now."),
)
topic.condition(
    "workers_behind",
    when="Jobs have waited for 3 minutes.",
    advice=_("This is expected during a large import. Otherwise add workers."),
    cleared=_("The workers have caught up."),
)
topic.condition(
    "jobs_failing",
    when="A job has kept failing for 30 s.",
    advice=_("Remove the cause that the alarm names. The job is tried again by itself."),
    cleared=_("The jobs have stopped failing."),
)
topic.condition(
    "files_refused",
    when="A file was refused in the last 10 minutes.",
    advice=_("Read the note beside the file, in the home's “rejected” folder."),
    cleared=_("No file has been refused for ten minutes."),
)
topic.condition(
    "model_stale",
    when=(
        "The [weather model's files](../method/polarimetry.md#from-a-weather-model) have stopped, "
        "and none is fresh."
        " It ends by itself two days later."
    ),
    advice=_(
        "Check whatever fetches the model's files. Meanwhile the freezing level comes from the radars, the"
        " settings or the season."
    ),
    cleared=_("A fresh weather model has come, or none has come for two days and none is awaited."),
)
topic.condition(
    "disk_full",
    when=(
        "The station's disk is at `station_disk_warning` (90%); critical halfway to full. It clears 2 "
        "points lower. A device has [thresholds of its own](../duty/devices.md). "
        "[stored-formats.md](../formats/stored-formats.md) says what can be deleted."
    ),
    advice=_("Free some room on that disk, or enlarge it."),
    cleared=_("The disk %(item)s has room again."),
)
topic.condition(
    "disk_exhausted",
    when="Under 50 MiB is free.",
    advice=_("Free some room at once. Nothing can be processed until then."),
    cleared=_("The station's disk can be written again."),
)
topic.condition(
    "announcing_fails",
    when="Mail, the webhook or a chat address has failed for 30 s.",
    advice=_("People may not be hearing of alarms. The outbox gives the cause: correct it, and send a test."),
    cleared=_("Notifications no longer fail."),
)
topic.condition(
    "check_failing",
    when="One of the alarm checks failed with an error. Its alarms stay as they were.",
    advice=_("Watch that part yourself for now, and report the error that the alarm quotes."),
    cleared=_("The check “%(item)s” works again."),
)
topic.condition(
    "plotting_failing",
    when="A frame's [broad maps](../running/deploy.md#plotting) have failed or stalled for 60 s.",
    advice=_(
        "Remove the cause that the alarm names. The maps are tried again, unless the frame's file is damaged."
    ),
    cleared=_("The broad maps are being drawn again."),
)
topic.condition(
    "emergency_page_stale",
    when=(
        "`HOME/emergency` has not shown the newest frame for 60 s. A copy on another machine is not watched."
    ),
    advice=_("Check that the workers run, and can write to the home's “emergency” folder."),
    cleared=_("The emergency page shows the newest frame again."),
)
