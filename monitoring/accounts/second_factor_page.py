"""/account/second-factor/: turning one's own on and off, and its recovery codes."""

from base64 import b32encode
from textwrap import wrap

import segno
from django.contrib.auth import update_session_auth_hash
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods

from constants.accounts import second_factor
from constants.accounts.models import User
from constants.errors import BadInput
from monitoring.accounts.sign_in import check_all_factors, check_password
from monitoring.web import resend
from monitoring.web.actions import Done, answer

_BEGUN = "second_factor_begun"  # only the session that gave the password is shown the key


@require_http_methods(["GET", "HEAD", "POST"])
def second_factor_page(request: HttpRequest) -> HttpResponse:
    user = User.objects.get(username=request.user.get_username())
    resend.forbid(request)  # a wrong code would count again
    actions = {
        "begin": lambda: _begin(request, user),
        "confirm": lambda: _confirm(request, user),
        "codes": lambda: _renew(request, user),
        "remove": lambda: _remove(request, user),
    }
    return answer(request, actions, "accounts/second_factor.html", lambda: _context(request, user))


def _context(request: HttpRequest, user: User) -> dict[str, object]:
    context = {
        "section": "account",
        "is_on": second_factor.is_on(user),
        "left": second_factor.codes_left(user),
    }
    if (device := second_factor.begun(user)) and request.session.get(_BEGUN) == device.pk:
        context["picture"] = segno.make_qr(device.config_url).svg_data_uri(scale=4, light="white")
        context["key"] = " ".join(wrap(b32encode(device.bin_key).decode(), 4))
    return context


def _begin(request: HttpRequest, user: User) -> Done:
    check_password(request, user)
    request.session[_BEGUN] = second_factor.begin(user)
    return Done(_("One step is left: give the app's first code."))


def _confirm(request: HttpRequest, user: User) -> Done:
    codes = second_factor.confirm(user, request.POST.get("code", ""))
    update_session_auth_hash(request, user)
    request.user = user
    return _shown(codes)


def _renew(request: HttpRequest, user: User) -> Done:
    _check_both(request, user)
    return _shown(second_factor.new_recovery_codes(user))


def _remove(request: HttpRequest, user: User) -> Done:
    _check_both(request, user)
    second_factor.remove(user, author=user.username)
    return Done(_("The second factor is off."))


def _check_both(request: HttpRequest, user: User) -> None:
    if not second_factor.is_on(user):
        raise BadInput(_("The second factor is off."))
    check_all_factors(request, user)


def _shown(codes: list[str]) -> Done:
    message = _(
        "Your recovery codes. Each signs you in once without the app. Keep them apart from your phone."
    )
    return Done(message, "\n".join(codes))
