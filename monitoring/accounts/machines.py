"""A machine's token, for the page and the shell alike."""

from django.db import transaction

from constants.accounts import tokens
from constants.accounts.models import Token
from constants.models import Device


@transaction.atomic
def admit(kind: str, name: str, *, author: str) -> str:
    """Issue its token. A device is registered too, so it can be given constants before it first calls."""
    text = tokens.issue_for_machine(kind, name, author=author)
    if kind == Token.Kind.DEVICE:
        Device.objects.get_or_create(slug=name)
    return text
