"""A forgotten password: a link by mail, which sets a new one. It leaves a second factor as it is."""

from datetime import datetime, timedelta

from django.conf import settings
from django.contrib.auth.tokens import default_token_generator
from django.db import transaction
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone
from django.utils.http import urlencode
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods

from constants.accounts import audit, tokens, users
from constants.accounts.models import AuditEntry, User
from constants.errors import BadInput
from constants.language import gettext
from constants.models import Revision
from monitoring.alarms import links, outbox
from monitoring.web.actions import Done, answer

ONE_MAIL_IN = timedelta(minutes=15)  # for one account, so that a stranger cannot fill a mailbox
_ASKED = "user.reset_asked"


@require_http_methods(["GET", "HEAD", "POST"])
def ask_page(request: HttpRequest) -> HttpResponse:
    def ask() -> Done:
        typed = User.normalize_username(request.POST.get("name", "")).strip()
        if typed and typed.isprintable() and has_mail():
            for user in User.objects.filter(Q(username=typed) | Q(email__iexact=typed), is_active=True):
                _post_link(user, request.META.get("REMOTE_ADDR"), timezone.now())
        # The same for every name, or it would tell which exist.
        return Done(_("If that account has a mail address, a link is on its way. It lasts one hour."))

    return answer(request, {"ask": ask}, "accounts/reset_ask.html", lambda: {"has_mail": has_mail()})


@require_http_methods(["GET", "HEAD", "POST"])
def new_password_page(request: HttpRequest) -> HttpResponse:
    name = request.GET.get("user", "")
    user = User.objects.filter(username=name, is_active=True).first() if name.isprintable() else None
    if user is None or not default_token_generator.check_token(user, request.GET.get("key")):
        return render(request, "accounts/reset.html", status=400)

    def reset() -> Done:
        keep = "keep_tokens" in request.POST
        users.reset_password(user, typed_twice(request), author=user.username, keep_tokens=keep)
        return Done(_("The password is set."), next_page=reverse("login"))

    context = {"account": user, "working_tokens": tokens.working(user)}
    return answer(request, {"password": reset}, "accounts/reset.html", lambda: context)


def typed_twice(request: HttpRequest) -> str:
    if (new := request.POST.get("new_password", "")) != request.POST.get("new_password_again"):
        raise BadInput(_("the two new passwords differ"))
    return new


def has_mail() -> bool:
    common = Revision.objects.latest().constants.station
    return bool(common["station_mail_server"] and common["station_mail_sender"])


@transaction.atomic
def _post_link(user: User, address: str | None, now: datetime) -> None:
    user = User.objects.select_for_update().get(pk=user.pk)
    lately = AuditEntry.objects.filter(who=user.username, action=_ASKED, at__gt=now - ONE_MAIL_IN)
    if not (user.email and user.has_usable_password()) or lately.exists():
        return
    # Never from the request's Host, which the caller chooses.
    query = urlencode({"user": user.username, "key": default_token_generator.make_token(user)})
    link = f"{links.origin()}{reverse('new-password')}?{query}"
    body = _(
        "Someone asked for a new password for %(name)s. If it was you, open this link within "
        "%(minutes)d minutes. If not, do nothing: your password stays as it is."
    ) % {"name": user.username, "minutes": settings.PASSWORD_RESET_TIMEOUT // 60}
    outbox.post_personal(user.email, _("Amagumo: a new password"), f"{body}\n\n{link}\n", now)
    audit.record(user.username, _ASKED, gettext("from %(address)s", address=address))
