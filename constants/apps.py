from django.apps import AppConfig
from django.db.models.signals import post_migrate
from django.utils import translation

from constants import language


class ConstantsConfig(AppConfig):
    name = "constants"

    def ready(self) -> None:
        from constants.seeding import seed

        language.use(translation.gettext)
        post_migrate.connect(seed, sender=self)
