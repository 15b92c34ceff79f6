from django.apps import AppConfig


class AccountsConfig(AppConfig):
    name = "constants.accounts"

    def ready(self) -> None:
        from axes.signals import user_locked_out

        from constants.accounts import lock_out

        user_locked_out.connect(lock_out.note)
