from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Connection",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("sender", models.CharField(max_length=64)),
                ("address", models.CharField(max_length=64)),
                ("encrypted", models.BooleanField()),
                ("opened_at", models.DateTimeField()),
            ],
        ),
        migrations.CreateModel(
            name="Count",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("sender", models.CharField(blank=True, max_length=64)),
                (
                    "outcome",
                    models.CharField(
                        choices=[
                            ("accepted", "File accepted"),
                            ("refused", "File refused"),
                            ("deferred", "File not stored"),
                            ("dropped", "Record dropped"),
                            ("turned_away", "Sender refused"),
                            ("foreign", "Not a sender"),
                        ],
                        max_length=16,
                    ),
                ),
                ("total", models.PositiveBigIntegerField(default=0)),
                ("bytes", models.PositiveBigIntegerField(default=0)),
                ("last_at", models.DateTimeField()),
                ("address", models.CharField(max_length=64)),
                ("detail", models.TextField()),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("sender", "outcome"), name="one_count")],
            },
        ),
    ]
