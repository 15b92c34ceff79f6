from django.contrib.auth.models import AbstractUser
from django.db import models
from django.utils import timezone

from constants.accounts.roles import Role


class User(AbstractUser):
    role = models.CharField(max_length=8, choices=Role, default=Role.MAP)


class AuditEntry(models.Model):
    at = models.DateTimeField(default=timezone.now, db_index=True)
    who = models.CharField(max_length=200)  # a name and not a link, so that it outlives the account
    action = models.CharField(max_length=64)
    detail = models.TextField(blank=True)

    def __str__(self) -> str:
        return f"{self.who}: {self.action}"
