"""Making and changing users, for the pages and the shell alike."""

from django.contrib.auth.hashers import make_password
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import F

from constants.accounts import audit, lock_out, passwords, tokens
from constants.accounts.models import User
from constants.accounts.roles import ACCOUNT_ROLES, Role
from constants.declarations.addresses import Mailbox
from constants.errors import BadInput
from constants.language import about
from constants.language import gettext as _

_LONGEST_EMAIL = 254


def find(name: str) -> User | None:
    return User.objects.filter(username=_clean_name(name)).first()


def add_user(name: str, *, role: str, password: str, author: str) -> User:
    if find(name):
        raise BadInput(_("there is already a user named %(name)s") % {"name": name})
    return set_user(name, role=role, password=password, author=author)


def set_user(name: str, *, role: str, password: str | None, author: str) -> User:
    """Make a user, or change and enable one. With no password, the present one stays, if any."""
    name, role = _clean_name(name), _clean_role(role)
    hashed = None if password is None else _hashed(password, name)
    with transaction.atomic():
        if user := find(name):
            set_role(user, role, author=author)
            enable(user, author=author)
            if hashed:
                _store_password(user, hashed, author)
            user.refresh_from_db()
            return user
        # In an audit row, "Sato" could pass for "sato".
        if alike := User.objects.filter(username__iexact=name).first():
            raise BadInput(_("there is already a user named %(name)s") % {"name": alike.username})
        audit.record(author, "user.add", about(name, role))
        return User.objects.create(username=name, role=role, password=hashed or make_password(None))


@transaction.atomic
def set_role(user: User, role: str, *, author: str, keep_an_admin: bool = False) -> None:
    role = _clean_role(role)
    if keep_an_admin and role != Role.ADMIN:
        _refuse_if_last_admin(user.username)
    if User.objects.filter(pk=user.pk).exclude(role=role).update(role=role):
        audit.record(author, "user.role", f"{user.username}: {user.role} -> {role}")


@transaction.atomic
def enable(user: User, *, author: str) -> None:
    if User.objects.filter(pk=user.pk, is_active=False).update(is_active=True):
        audit.record(author, "user.enable", user.username)


def set_password(user: User, password: str, *, author: str) -> None:
    """It ends the user's sessions and lifts any lock-out."""
    _store_password(user, _hashed(password, user.username), author)


def reset_password(user: User, password: str, *, author: str, keep_tokens: bool) -> None:
    """Without the old one, which someone else may have had. Their tokens would outlast it."""
    hashed = _hashed(password, user.username)
    with transaction.atomic():
        _store_password(user, hashed, author)
        if not keep_tokens:
            tokens.expire_all(user, author=author)


@transaction.atomic
def set_email(user: User, typed: str, *, author: str) -> None:
    """Where a link for a forgotten password goes. Not an address for notifications, which may be a list's."""
    email = Mailbox().clean(typed) if typed.strip() else ""
    if len(email) > _LONGEST_EMAIL:
        raise BadInput(_("an address has at most %(count)d characters") % {"count": _LONGEST_EMAIL})
    if User.objects.filter(pk=user.pk).exclude(email=email).update(email=email):
        audit.record(author, "user.email", f"{user.username}: {email}")


@transaction.atomic
def disable(user: User, *, author: str, keep_an_admin: bool = False) -> None:
    """The user's sessions and tokens end, and do not come back with the account."""
    if keep_an_admin:
        _refuse_if_last_admin(user.username)
    active = User.objects.filter(pk=user.pk, is_active=True)
    if active.update(is_active=False, session_epoch=F("session_epoch") + 1):
        audit.record(author, "user.disable", user.username)
    for token in user.tokens.all():
        tokens.revoke(token, author=author)


def _clean_name(name: str) -> str:
    try:
        return User._meta.get_field("username").clean(User.normalize_username(name), None)
    except ValidationError as error:
        raise BadInput(_("a user's name is 1 to 150 letters, digits and @ . + - _")) from error


def _clean_role(role: str) -> str:
    if role not in ACCOUNT_ROLES:
        raise BadInput(_("a role is map, viewer or admin"))
    return str(role)


def _hashed(password: str, name: str) -> str:
    """Hashing is slow on purpose, so it is done before the database is locked."""
    passwords.check(password, User(username=name))
    return make_password(password)


@transaction.atomic
def _store_password(user: User, hashed: str, author: str) -> None:
    user.password = hashed
    user.save(update_fields=["password"])
    audit.record(author, "user.password", user.username)
    lock_out.lift(user.username, author=author)


def _refuse_if_last_admin(name: str) -> None:
    # The lock keeps two administrators from demoting each other at once.
    admins = User.objects.select_for_update().filter(role=Role.ADMIN, is_active=True).order_by("pk")
    if [admin.username for admin in admins] == [name]:
        raise BadInput(_("%(name)s is the last administrator; make another first") % {"name": name})
