from typing import Any

from django.db import migrations, models


def index_by_time(_apps: Any, editor: Any) -> None:
    """SQLite always walks the lines in order of time, and would fetch each one to look at its text.

    PostgreSQL turns to a plain scan for a rare word by itself, and limits the size of an index's entry.
    """
    others = ", device, site, folded" if editor.connection.vendor == "sqlite" else ""
    editor.execute(f"CREATE INDEX line_by_time ON logs_line (at, id, log, level{others})")


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Dropped",
            fields=[
                (
                    "origin",
                    models.CharField(
                        choices=[
                            ("station", "station"),
                            ("api", "API"),
                            ("syslog", "syslog"),
                            ("trap", "trap"),
                        ],
                        max_length=8,
                        primary_key=True,
                        serialize=False,
                    ),
                ),
                ("total", models.BigIntegerField(default=0)),
                ("count", models.BigIntegerField(default=0)),
                ("first_at", models.DateTimeField()),
                ("last_at", models.DateTimeField()),
                ("sender", models.CharField(max_length=64)),
            ],
        ),
        migrations.CreateModel(
            name="Line",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField()),
                (
                    "log",
                    models.CharField(
                        choices=[("process", "Process log"), ("error", "Error log")],
                        default="error",
                        max_length=8,
                    ),
                ),
                (
                    "level",
                    models.SmallIntegerField(
                        choices=[(20, "Info"), (30, "Warning"), (40, "Error"), (50, "Critical")]
                    ),
                ),
                ("device", models.CharField(blank=True, max_length=64)),
                ("site", models.CharField(blank=True, max_length=64)),
                (
                    "origin",
                    models.CharField(
                        choices=[
                            ("station", "station"),
                            ("api", "API"),
                            ("syslog", "syslog"),
                            ("trap", "trap"),
                        ],
                        default="station",
                        max_length=8,
                    ),
                ),
                ("proven", models.BooleanField(default=True)),
                ("sender", models.CharField(blank=True, max_length=64)),
                ("text", models.TextField(blank=True)),
                ("folded", models.TextField(blank=True)),
                (
                    "work",
                    models.CharField(
                        blank=True,
                        choices=[("sweep", "Sweep"), ("frame", "Frame"), ("delivery", "Delivery")],
                        max_length=8,
                    ),
                ),
                ("data_time", models.DateTimeField(null=True)),
                ("elevation_deg", models.FloatField(null=True)),
                ("received_at", models.DateTimeField(null=True)),
                (
                    "result",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("done", "done"),
                            ("kept", "kept, on no map"),
                            ("refused", "refused"),
                            ("failed", "failed"),
                        ],
                        max_length=8,
                    ),
                ),
                ("revision", models.PositiveIntegerField(null=True)),
                ("simulated", models.BooleanField(default=False)),
            ],
            options={
                "indexes": [
                    models.Index(
                        fields=["device", "log", "at", "id", "level", "site"], name="line_by_device"
                    ),
                    models.Index(fields=["site", "log", "at", "id", "level", "device"], name="line_by_site"),
                ],
            },
        ),
        migrations.RunPython(index_by_time, migrations.RunPython.noop),
    ]
