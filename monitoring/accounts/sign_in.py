"""/login/, and the page that a lock-out shows."""

import math
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.contrib.auth import authenticate, login
from django.contrib.auth.forms import AuthenticationForm
from django.contrib.auth.views import LoginView
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import redirect, render
from django.utils import timezone

from constants.accounts import audit, lock_out, second_factor
from constants.accounts.models import User
from constants.accounts.roles import Role, role_of
from constants.errors import BadInput
from constants.language import gettext as _

CODE_WITHIN = timedelta(minutes=10)  # of the password
_AWAITED = "awaits_code"


class SignIn(LoginView):
    template_name = "accounts/login.html"

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if request.user.is_authenticated:
            # The public map is the same for everyone, so its link to this page also leads on to one's own.
            return redirect(self.get_success_url())
        return super().get(request, *args, **kwargs)

    def get_default_redirect_url(self) -> str:
        return "/station/" if role_of(self.request).includes(Role.VIEWER) else "/members/"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        carried = self.request.POST.get("carried")  # a form whose session had ended
        return super().get_context_data(no_users=not User.objects.exists(), carried=carried, **kwargs)

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if "code" not in request.POST:
            return super().post(request, *args, **kwargs)
        number, state, until = request.session.get(_AWAITED, (None, "", 0))
        user = User.objects.filter(pk=number, is_active=True).first()
        if user is None or user.get_session_auth_hash() != state or timezone.now().timestamp() > until:
            return self._page("accounts/login.html", 400, _("That took too long. Give your password again."))
        try:
            second_factor.check(user, request.POST["code"])
        except BadInput as error:
            return self._page("accounts/code.html", 400, str(error))
        return self._admit(user)

    def form_valid(self, form: AuthenticationForm) -> HttpResponse:
        user = form.get_user()
        if not second_factor.is_on(user):
            return self._admit(user)
        until = (timezone.now() + CODE_WITHIN).timestamp()
        self.request.session.cycle_key()
        self.request.session[_AWAITED] = user.pk, user.get_session_auth_hash(), until
        return self._page("accounts/code.html")

    def _page(self, template: str, status: int = 200, problem: str = "") -> HttpResponse:
        carried = self.request.POST.get("carried")
        context = {"next": self.get_redirect_url(), "carried": carried, "problem": problem}
        return render(self.request, template, context, status=status)

    def _admit(self, user: User) -> HttpResponse:
        self.request.session.pop(_AWAITED, None)
        login(self.request, user, settings.AUTHENTICATION_BACKENDS[-1])
        response = HttpResponseRedirect(self.get_success_url())
        address = self.request.META.get("REMOTE_ADDR")
        audit.record(self.request.user.get_username(), "user.sign_in", _("from %(address)s", address=address))
        self.request.session.clear_expired()
        if carried := self.request.POST.get("carried"):
            return render(
                self.request, "accounts/resume.html", {"carried": carried, "next": response["Location"]}
            )
        return response


def check_password(request: HttpRequest, user: User) -> None:
    """As at a sign-in, so that guesses at an unattended screen lock out too."""
    if not authenticate(request, username=user.username, password=request.POST.get("password", "")):
        raise BadInput(_("the present password is wrong"))


def check_all_factors(request: HttpRequest, user: User) -> None:
    """The password, and the code of one who has a second factor."""
    check_password(request, user)
    if second_factor.is_on(user):
        second_factor.check(user, request.POST.get("code", ""))


def locked_out(request: HttpRequest, _response: HttpResponse, credentials: dict[str, Any]) -> HttpResponse:
    """django-axes gives this answer in place of the view's."""
    now, name = timezone.now(), lock_out.counted_name(request, credentials)
    locks = lock_out.in_force(now, username=name, ip_address=request.META.get("REMOTE_ADDR"))
    until = locks[0].until if locks else now
    # The page shows no seconds, and must not name a minute in which the lock still holds.
    response = render(
        request, "accounts/locked_out.html", {"until": until + timedelta(minutes=1)}, status=429
    )
    response["Retry-After"] = math.ceil((until - now).total_seconds())
    return response
