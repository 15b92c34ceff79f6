"""What to do when the disk or the archive is in trouble."""

from constants.language import gettext_noop as _
from monitoring.alarms.catalogue import Topic

topic = Topic("Storage")

topic.condition(
    "archive_unset",
    when=(
        "No [archive](../running/storage.md#the-archive) is set, and the disk is short of room "
        "or will be full within 14 days. It is critical within 2. If you have chosen how many "
        "days to keep, it is raised only if that many will not fit."
    ),
    advice=_("Set an archive, or choose on the set-up page as many days to keep as the disk can hold."),
    cleared=_("An archive is set, or the disk has enough room again."),
)
topic.condition(
    "backlogs_held",
    when="The disk is down to [the live map's reserve](../running/storage.md#the-reserve).",
    advice=_("Make room on the disk. The old files are then taken by themselves."),
    cleared=_("Old files are taken again."),
)
topic.condition(
    "storage_failing",
    when="Archiving or deleting has failed for a minute, or hung for 10.",
    advice=_("Check that the archive is mounted, and has room."),
    cleared=_("Archiving and deleting work again."),
)
topic.condition(
    "archive_behind",
    when="A file has waited an hour to be archived.",
    advice=_("This is expected after an outage. Otherwise the archive's disk or line is too slow."),
    cleared=_("The archive has caught up."),
)
topic.condition(
    "archive_full",
    when="The archive's disk is at `station_disk_warning`.",
    advice=_("Move the archive's oldest days to tape, or enlarge its disk."),
    cleared=_("The archive's disk has room again."),
)
topic.condition(
    "storage_damaged",
    when="A RAW file, frame or parcel was found lost or damaged in the last day.",
    advice=_("Check the disk that holds the file, and run “amagumo archive verify”."),
    cleared=_("No more damage has been found for a day. What was damaged has not been repaired by this."),
)
