from django.contrib.auth.models import AbstractUser
from django.db import models

from constants.accounts.roles import Role


class User(AbstractUser):
    role = models.CharField(max_length=8, choices=Role, default=Role.MAP)
