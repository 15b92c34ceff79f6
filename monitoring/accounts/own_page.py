"""/account/: one's own addresses, password and tokens."""

from django.contrib.auth import update_session_auth_hash
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods

from constants.accounts import second_factor, tokens, users
from constants.accounts.models import User
from constants.accounts.roles import Role, role_of
from monitoring.accounts.password_reset import typed_twice
from monitoring.accounts.sign_in import check_password
from monitoring.alarms.routing import address_forms
from monitoring.web.actions import Done, answer, revoke_token


@require_http_methods(["GET", "HEAD", "POST"])
def own_page(request: HttpRequest) -> HttpResponse:
    user = User.objects.get(username=request.user.get_username())
    is_staff = role_of(request).includes(Role.VIEWER)
    actions = {
        "password": lambda: _change_password(request, user),
        "email": lambda: _set_email(request, user),
        "issue": lambda: _issue(request, user),
        "revoke": lambda: revoke_token(request, user.tokens.all()),
        **address_forms.actions(request, user),
    }
    return answer(
        request,
        actions,
        "accounts/own.html",
        lambda: {
            "section": "account",
            "has_second_factor": second_factor.is_on(user),
            "tokens": user.tokens.order_by("created_at"),
            "is_staff": is_staff,
            "addresses": address_forms.listed(user),
        },
    )


def _change_password(request: HttpRequest, user: User) -> Done:
    new = typed_twice(request)
    check_password(request, user)
    users.set_password(user, new, author=user.username)
    update_session_auth_hash(request, user)
    message = _("Your password is changed, and your other sessions have ended.")
    if tokens.working(user).exists():
        message += " " + _("Your API tokens still work. If someone else knew the password, revoke them.")
    return Done(message)


def _set_email(request: HttpRequest, user: User) -> Done:
    check_password(request, user)
    users.set_email(user, request.POST.get("email", ""), author=user.username)
    return Done(_("The mail address is saved."))


def _issue(request: HttpRequest, user: User) -> Done:
    name = request.POST.get("name", "").strip()
    text = tokens.issue_for_user(user, name, author=user.username, days=request.POST.get("days", ""))
    return Done(_("The new token %(name)s:") % {"name": name}, text)
