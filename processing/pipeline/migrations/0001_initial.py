import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("constants", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Chore",
            fields=[
                ("name", models.CharField(max_length=16, primary_key=True, serialize=False)),
                ("at", models.DateTimeField(null=True)),
                ("problem", models.TextField(blank=True)),
                ("notes", models.JSONField(default=dict)),
            ],
        ),
        migrations.CreateModel(
            name="Frame",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("running", "Running"),
                            ("done", "Done"),
                            ("refused", "Refused"),
                        ],
                        db_index=True,
                        default="pending",
                        max_length=8,
                    ),
                ),
                ("attempts", models.PositiveIntegerField(default=0)),
                ("due_at", models.DateTimeField()),
                ("woken_at", models.DateTimeField(null=True)),
                ("finished_at", models.DateTimeField(db_index=True, null=True)),
                ("message", models.TextField(blank=True)),
                ("device", models.CharField(blank=True, max_length=64)),
                ("has_news", models.BooleanField(db_index=True, default=False)),
                ("version", models.PositiveIntegerField()),
                ("manifest", models.JSONField()),
                ("simulated", models.BooleanField()),
                ("imported", models.BooleanField()),
                ("held_until", models.DateTimeField()),
                ("checksum", models.CharField(blank=True, max_length=64)),
                ("bounds_deg", models.JSONField(null=True)),
            ],
        ),
        migrations.CreateModel(
            name="Pulse",
            fields=[
                ("name", models.CharField(max_length=64, primary_key=True, serialize=False)),
                ("at", models.DateTimeField()),
            ],
        ),
        migrations.CreateModel(
            name="Minute",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("series", models.CharField(default="live", max_length=32)),
                ("time", models.DateTimeField()),
                ("opened_at", models.DateTimeField()),
                ("changed_at", models.DateTimeField()),
                ("unsettled_since", models.DateTimeField(db_index=True, null=True)),
                (
                    "listed",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="listed_for",
                        to="pipeline.frame",
                    ),
                ),
                (
                    "revision",
                    models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, to="constants.revision"),
                ),
            ],
        ),
        migrations.AddField(
            model_name="frame",
            name="minute",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="frames", to="pipeline.minute"
            ),
        ),
        migrations.CreateModel(
            name="Parcel",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=100, unique=True)),
                ("kind", models.CharField(choices=[("raw", "Raw"), ("frames", "Frames")], max_length=8)),
                ("hour", models.DateTimeField()),
                ("size_bytes", models.BigIntegerField()),
                ("kept_since", models.DateTimeField()),
                ("verified_at", models.DateTimeField()),
                ("is_cleared", models.BooleanField(default=False)),
            ],
            options={
                "indexes": [models.Index(fields=["kind", "is_cleared", "kept_since"], name="parcels_by_age")],
            },
        ),
        migrations.AddField(
            model_name="frame",
            name="parcel",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="frames",
                to="pipeline.parcel",
            ),
        ),
        migrations.CreateModel(
            name="Product",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("running", "Running"),
                            ("done", "Done"),
                            ("refused", "Refused"),
                        ],
                        db_index=True,
                        default="pending",
                        max_length=8,
                    ),
                ),
                ("attempts", models.PositiveIntegerField(default=0)),
                ("due_at", models.DateTimeField()),
                ("woken_at", models.DateTimeField(null=True)),
                ("finished_at", models.DateTimeField(db_index=True, null=True)),
                ("message", models.TextField(blank=True)),
                ("device", models.CharField(blank=True, max_length=64)),
                ("has_news", models.BooleanField(db_index=True, default=False)),
                ("recipe", models.JSONField()),
                ("digest", models.CharField(max_length=64)),
                ("notes", models.JSONField(default=list)),
                (
                    "revision",
                    models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, to="constants.revision"),
                ),
            ],
        ),
        migrations.AddField(
            model_name="frame",
            name="products",
            field=models.ManyToManyField(related_name="frames", to="pipeline.product"),
        ),
        migrations.CreateModel(
            name="RawFile",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("running", "Running"),
                            ("done", "Done"),
                            ("refused", "Refused"),
                        ],
                        db_index=True,
                        default="pending",
                        max_length=8,
                    ),
                ),
                ("attempts", models.PositiveIntegerField(default=0)),
                ("due_at", models.DateTimeField()),
                ("woken_at", models.DateTimeField(null=True)),
                ("finished_at", models.DateTimeField(db_index=True, null=True)),
                ("message", models.TextField(blank=True)),
                ("device", models.CharField(blank=True, max_length=64)),
                ("has_news", models.BooleanField(db_index=True, default=False)),
                ("sha256", models.CharField(max_length=64)),
                ("name", models.CharField(max_length=255)),
                ("received_at", models.DateTimeField()),
                ("dated_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("sender", models.CharField(blank=True, max_length=64)),
                ("sites", models.JSONField(null=True)),
                (
                    "parcel",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="raw_files",
                        to="pipeline.parcel",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Replay",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("running", "Running"),
                            ("done", "Done"),
                            ("refused", "Refused"),
                        ],
                        db_index=True,
                        default="pending",
                        max_length=8,
                    ),
                ),
                ("attempts", models.PositiveIntegerField(default=0)),
                ("due_at", models.DateTimeField()),
                ("woken_at", models.DateTimeField(null=True)),
                ("finished_at", models.DateTimeField(db_index=True, null=True)),
                ("message", models.TextField(blank=True)),
                ("device", models.CharField(blank=True, max_length=64)),
                ("has_news", models.BooleanField(db_index=True, default=False)),
                ("first", models.DateTimeField()),
                ("last", models.DateTimeField()),
                ("changes", models.JSONField(default=list)),
                ("author", models.CharField(max_length=200)),
                ("why", models.TextField(blank=True)),
                ("ordered_at", models.DateTimeField()),
                (
                    "revision",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, to="constants.revision"
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="ReplayMinute",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("running", "Running"),
                            ("done", "Done"),
                            ("refused", "Refused"),
                        ],
                        db_index=True,
                        default="pending",
                        max_length=8,
                    ),
                ),
                ("attempts", models.PositiveIntegerField(default=0)),
                ("due_at", models.DateTimeField()),
                ("woken_at", models.DateTimeField(null=True)),
                ("finished_at", models.DateTimeField(db_index=True, null=True)),
                ("message", models.TextField(blank=True)),
                ("device", models.CharField(blank=True, max_length=64)),
                ("has_news", models.BooleanField(db_index=True, default=False)),
                ("time", models.DateTimeField()),
                ("version", models.PositiveIntegerField()),
                ("checksum", models.CharField(max_length=64)),
                ("is_same", models.BooleanField(null=True)),
                (
                    "frame",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="replayed",
                        to="pipeline.frame",
                    ),
                ),
                (
                    "replay",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="minutes",
                        to="pipeline.replay",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="SweepRow",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("scan", models.CharField(max_length=8)),
                ("angle_cdeg", models.IntegerField()),
                ("start", models.DateTimeField()),
                ("header", models.JSONField()),
                ("band", models.CharField(blank=True, max_length=1)),
                ("noise_dbz_1km", models.FloatField(null=True)),
                ("simulated", models.BooleanField()),
                ("changed_at", models.DateTimeField(db_index=True)),
                ("waiting_for", models.CharField(blank=True, db_index=True, max_length=16)),
                ("minute", models.DateTimeField(db_index=True, null=True)),
                ("held_until", models.DateTimeField(null=True)),
                ("next_due", models.DateTimeField(db_index=True, null=True)),
                ("has_news", models.BooleanField(db_index=True, default=True)),
                (
                    "revision",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="constants.revision",
                    ),
                ),
                (
                    "site",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="sweeps",
                        to="constants.site",
                    ),
                ),
            ],
        ),
        migrations.AddField(
            model_name="product",
            name="sweep",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="products", to="pipeline.sweeprow"
            ),
        ),
        migrations.CreateModel(
            name="Part",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("index", models.PositiveIntegerField()),
                ("header", models.JSONField()),
                (
                    "raw_file",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="parts",
                        to="pipeline.rawfile",
                    ),
                ),
                (
                    "sweep",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="parts",
                        to="pipeline.sweeprow",
                    ),
                ),
            ],
        ),
        migrations.AddConstraint(
            model_name="minute",
            constraint=models.UniqueConstraint(fields=("series", "time"), name="one_minute"),
        ),
        migrations.AddIndex(
            model_name="frame",
            index=models.Index(
                condition=models.Q(("imported", True)), fields=["finished_at"], name="imported_frames"
            ),
        ),
        migrations.AddConstraint(
            model_name="frame",
            constraint=models.UniqueConstraint(fields=("minute", "version"), name="one_frame"),
        ),
        migrations.AddConstraint(
            model_name="rawfile",
            constraint=models.UniqueConstraint(fields=("sha256", "name"), name="one_raw_file"),
        ),
        migrations.AddConstraint(
            model_name="replayminute",
            constraint=models.UniqueConstraint(fields=("replay", "time"), name="one_replayed_minute"),
        ),
        migrations.AddIndex(
            model_name="sweeprow",
            index=models.Index(
                condition=models.Q(("simulated", True)), fields=["changed_at"], name="simulated_sweeps"
            ),
        ),
        migrations.AddIndex(
            model_name="sweeprow",
            index=models.Index(
                condition=models.Q(("waiting_for", ""), _negated=True), fields=["site"], name="waiting_sweeps"
            ),
        ),
        migrations.AddConstraint(
            model_name="sweeprow",
            constraint=models.UniqueConstraint(
                fields=("site", "start", "scan", "angle_cdeg", "simulated"), name="one_sweep"
            ),
        ),
        migrations.AddConstraint(
            model_name="product",
            constraint=models.UniqueConstraint(fields=("sweep", "revision", "digest"), name="one_product"),
        ),
        migrations.AddConstraint(
            model_name="part",
            constraint=models.UniqueConstraint(fields=("raw_file", "index"), name="one_part"),
        ),
    ]
