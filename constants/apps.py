from django.apps import AppConfig
from django.db.models.signals import post_migrate


class ConstantsConfig(AppConfig):
    name = "constants"

    def ready(self) -> None:
        from constants.seeding import seed

        post_migrate.connect(seed, sender=self)
