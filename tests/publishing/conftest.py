import pytest
from django.test import Client

from constants.accounts.models import User


@pytest.fixture
def client_as(db):
    """A client that is signed in with a role."""

    def signed_in(role):
        client = Client()
        if role != "anyone":
            client.force_login(User.objects.get_or_create(username=role, role=role)[0])
        return client

    return signed_in
