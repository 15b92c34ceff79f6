"""/station/users/N/: what an administrator can do to one account."""

from django.contrib.auth import update_session_auth_hash
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods

from constants.accounts import lock_out, second_factor, tokens, users
from constants.accounts.models import User
from constants.accounts.passwords import fresh_password
from constants.accounts.roles import ACCOUNT_ROLES, Role
from monitoring.accounts import notices
from monitoring.accounts.sign_in import check_all_factors
from monitoring.alarms.routing import address_forms
from monitoring.web import resend
from monitoring.web.actions import Done, answer, revoke_token


@require_http_methods(["GET", "HEAD", "POST"])
def user_page(request: HttpRequest, number: int) -> HttpResponse:
    account = get_object_or_404(User, pk=number)
    actions = {
        "role": lambda: _set_role(request, account),
        "enable": lambda: _enable(request, account),
        "disable": lambda: _disable(request, account),
        "password": lambda: _set_password(request, account),
        "email": lambda: _set_email(request, account),
        "second_factor": lambda: _remove_second_factor(request, account),
        "unlock": lambda: _unlock(request, account),
        "revoke": lambda: revoke_token(request, account.tokens.all()),
        **address_forms.actions(request, account),
    }
    return answer(request, actions, "accounts/user.html", lambda: _context(request, account))


def _context(request: HttpRequest, account: User) -> dict[str, object]:
    return {
        "section": "users",
        "account": account,
        "has_second_factor": second_factor.is_on(account),
        "asks_for_code": second_factor.is_on(_caller(request)),
        "working_tokens": tokens.working(account),
        "roles": ACCOUNT_ROLES,
        "locks": lock_out.in_force(timezone.now(), username=account.username),
        "addresses": address_forms.listed(account),
        "tokens": account.tokens.order_by("created_at"),
    }


def _caller(request: HttpRequest) -> User:
    return User.objects.get(username=request.user.get_username())


def _set_role(request: HttpRequest, account: User) -> Done:
    role = request.POST.get("role", "")
    users.set_role(account, role, author=request.user.get_username(), keep_an_admin=True)
    shut_out = account == request.user and role != Role.ADMIN
    return Done(_("The role is saved."), next_page=reverse("account") if shut_out else "")


def _enable(request: HttpRequest, account: User) -> Done:
    users.enable(account, author=request.user.get_username())
    return Done(_("The account is enabled."))


def _disable(request: HttpRequest, account: User) -> Done:
    users.disable(account, author=request.user.get_username(), keep_an_admin=True)
    return Done(_("The account is disabled."))


def _set_password(request: HttpRequest, account: User) -> Done:
    typed = request.POST.get("new_password", "")
    password = typed or fresh_password()
    keep = "keep_tokens" in request.POST
    users.reset_password(account, password, author=request.user.get_username(), keep_tokens=keep)
    if account == request.user:
        update_session_auth_hash(request, account)
    return Done(_("The password is set.")) if typed else Done(_("The new password:"), password)


def _set_email(request: HttpRequest, account: User) -> Done:
    users.set_email(account, request.POST.get("email", ""), author=request.user.get_username())
    return Done(_("The mail address is saved."))


def _remove_second_factor(request: HttpRequest, account: User) -> Done:
    """It takes proof, but whoever can act as an administrator can make another. So the owner is told."""
    resend.forbid(request)  # a wrong code would count again
    check_all_factors(request, admin := _caller(request))
    notices.remove_second_factor(account, admin.username, timezone.now())
    return Done(_("The second factor is off."))


def _unlock(request: HttpRequest, account: User) -> Done:
    lock_out.lift(account.username, author=request.user.get_username())
    return Done(_("The lock-out is lifted."))
