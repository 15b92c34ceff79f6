"""The steps of the set-up, in order. To add one, subclass `Step` or `ConstantsStep`, and list it below."""

from collections.abc import Mapping
from typing import Any

from django import forms
from django.conf import settings
from django.http import HttpRequest
from django.utils import timezone
from django.utils.functional import Promise
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from constants import revising, secret_store
from constants.declarations.domains import as_text, zones
from constants.errors import BadInput
from constants.keys import Key
from constants.language import about
from constants.models import Absence, Revision, Site
from constants.values import ConstantSet, Values
from monitoring.alarms import mail, notifications
from monitoring.alarms.models import Letter
from monitoring.alarms.outbox import NotSent
from monitoring.links.sources import pages as sources
from monitoring.links.sources.status import statuses
from monitoring.setup.models import SetupChoice
from monitoring.web.site_name import site_name
from processing.pipeline.models import Frame


class Step:
    name: str
    title: str | Promise
    explanation: str | Promise
    template = "station/setup/constants.html"
    takes_time = False  # the next step is open meanwhile

    def is_done(self, station: Values) -> bool:
        return SetupChoice.objects.filter(step=self.name).exists()

    def summary(self, station: Values) -> str:
        """What is chosen, in a few words."""
        return ""

    def context(self, request: HttpRequest, station: Values) -> dict[str, Any]:
        """For its template, as `shown.more`."""
        return {}

    def save(self, request: HttpRequest) -> None:
        """Of its form, whose `action` is its name. It runs in a transaction, and may raise `BadInput`."""
        SetupChoice.objects.get_or_create(step=self.name)


class ConstantsStep(Step):
    """It is done once it is saved, or once one of its constants has been changed in any other way."""

    def fields(self) -> dict[str, forms.Field]:
        """By the name of a station constant."""
        raise NotImplementedError

    def is_done(self, station: Values) -> bool:
        defaults = ConstantSet.defaults().station
        return any(station[name] != defaults[name] for name in self._names) or super().is_done(station)

    def summary(self, station: Values) -> str:
        name = self._names[0]
        value = as_text(station[name])
        return str(dict(getattr(self.fields()[name], "choices", ())).get(value, value))

    def context(self, request: HttpRequest, station: Values) -> dict[str, Any]:
        typed = request.POST.dict() if request.POST.get("action") == self.name else {}
        form = forms.Form(initial={name: as_text(station[name]) for name in self._names} | typed)
        form.fields.update(self.fields())
        return {"form": form}

    def save(self, request: HttpRequest) -> None:
        changes = {Key.parse(f"station/{name}"): request.POST.get(name, "") for name in self._names}
        try:
            revising.revise(changes, author=request.user.get_username(), why="Set-up")
        except revising.Refused as error:
            key, cause = next(iter(error.problems.items()))
            raise BadInput(about(key.label, cause)) from error
        super().save(request)

    @property
    def _names(self) -> list[str]:
        return [name for name in self.fields() if name in ConstantSet.defaults().station]


def _choice(label: Any, choices: Mapping[str, Any], **options: Any) -> forms.Field:
    return forms.ChoiceField(label=label, choices=list(choices.items()), **options)


class Name(ConstantsStep):
    name, title = "name", _("Name")
    explanation = _("It stands at the top of every page, and in mail.")

    def fields(self) -> dict[str, forms.Field]:
        return {"station_name": forms.CharField(label=_("Station name"), max_length=60)}


class Zone(ConstantsStep):
    name, title = "zone", _("Time zone")
    explanation = _("Screens, pictures, mail and CSV all use this clock, through summer time.")

    def fields(self) -> dict[str, forms.Field]:
        return {"station_time_zone": _choice(self.title, {name: name for name in zones().values()})}


class Language(ConstantsStep):
    name, title = "language", _("Language")
    explanation = _("Mail, notices and broad maps have one language. Pages follow each reader's browser.")

    def fields(self) -> dict[str, forms.Field]:
        return {"station_mail_language": _choice(_("Mail language"), {"ja": "日本語", "en": "English"})}


class Radars(Step):
    name, title = "radars", _("Radars")
    explanation = _("Say where the radars' files are. Each radar becomes a site with its first file.")
    template, takes_time = "station/setup/radars.html", True

    def is_done(self, station: Values) -> bool:
        return Frame.objects.listed().filter(simulated=False).exists()

    def summary(self, station: Values) -> str:
        return ", ".join(map(site_name, Site.objects.in_use().order_by("slug")))

    def context(self, request: HttpRequest, station: Values) -> dict[str, Any]:
        trials = Absence.objects.at(now := timezone.now()).filter(kind=Absence.Kind.TRIAL)
        on_trial = Site.objects.in_use().filter(pk__in=trials.values("site")).order_by("slug")
        return {
            "sources": statuses(now),
            "form": sources.adding_form(request),
            "on_trial": on_trial,
            "has_frames": Frame.objects.listed().exists(),
        }


class Storage(ConstantsStep):
    name, title = "storage", _("Keeping data")
    explanation = _("Until you choose, nothing real is deleted. The disk then fills, and the live map stops.")
    template = "station/setup/storage.html"

    def fields(self) -> dict[str, forms.Field]:
        label = _("Days to keep without an archive")
        return {"station_days_without_archive": forms.IntegerField(label=label, min_value=5, max_value=3660)}

    def is_done(self, station: Values) -> bool:
        return bool(settings.ARCHIVE or station["station_days_without_archive"])

    def summary(self, station: Values) -> str:
        if settings.ARCHIVE:
            return str(settings.ARCHIVE)
        return gettext("%(days)d days, and then deleted for good") % {
            "days": station["station_days_without_archive"]
        }

    def context(self, request: HttpRequest, station: Values) -> dict[str, Any]:
        return super().context(request, station) | {"archive": settings.ARCHIVE}

    def save(self, request: HttpRequest) -> None:
        super().save(request)
        if not self.is_done(Revision.objects.latest().constants.station):
            raise BadInput(gettext("give a number of days, or set an archive"))


class BaseMap(ConstantsStep):
    name, title = "map", _("Base map")
    explanation = _(
        "Coasts, rivers and towns are built in. A street map comes from GSI in Japan and OpenStreetMap "
        "elsewhere, who then see each reader's address."
    )

    def fields(self) -> dict[str, forms.Field]:
        choices = {
            "button": _("When the reader presses its button"),
            "always": _("Always"),
            "never": _("Never"),
        }
        return {"map_street_map": _choice(_("Street map"), choices)}

    def summary(self, station: Values) -> str:
        return about(gettext("Street map"), super().summary(station))


class Mail(ConstantsStep):
    name, title = "mail", _("Mail")
    explanation = _("Without mail or a webhook, an alarm is heard only on an open board.")
    template = "station/setup/mail.html"

    def fields(self) -> dict[str, forms.Field]:
        password = forms.PasswordInput({"autocomplete": "new-password"})
        forms_of_server = _(
            "smtp://USER@HOST:587, smtps://USER@HOST:465, "
            "or smtp+plain://HOST:25 for a relay with no encryption"
        )
        return {
            "station_alarm_recipients": forms.CharField(label=_("Alarm mail recipients")),
            "station_mail_server": forms.CharField(label=_("Mail server"), help_text=forms_of_server),
            "password": forms.CharField(label=_("Password"), required=False, widget=password),
            "station_mail_sender": forms.CharField(label=_("Mail sender")),
        }

    def is_done(self, station: Values) -> bool:
        """Once a letter has really gone, or mail has been declined."""
        if station["station_alarm_recipients"]:
            return Letter.objects.filter(channel=Letter.Channel.MAIL).exclude(sent_at=None).exists()
        return Step.is_done(self, station)

    def summary(self, station: Values) -> str:
        return super().summary(station) or gettext("No mail")

    def context(self, request: HttpRequest, station: Values) -> dict[str, Any]:
        return super().context(request, station) | {
            "letter": Letter.objects.filter(channel=Letter.Channel.MAIL).order_by("pk").last()
        }

    def save(self, request: HttpRequest) -> None:
        if "decline" in request.POST:
            station = Revision.objects.latest().constants.station
            if station["station_alarm_recipients"] and not self.is_done(station):
                nobody = {Key.parse("station/station_alarm_recipients"): ""}
                revising.revise(nobody, author=request.user.get_username(), why="Set-up")
            Step.save(self, request)
            return
        super().save(request)
        author, station = request.user.get_username(), Revision.objects.latest().constants.station
        if password := request.POST.get("password"):
            secret_store.put(mail.SERVER_KEY, station["station_mail_server"], password, author=author)
        try:
            mail.password_for(station)
        except NotSent as error:
            raise BadInput(gettext(str(error))) from error
        notifications.post_test(author=author, now=timezone.now())


STEPS: list[Step] = [Name(), Zone(), Language(), Radars(), Storage(), BaseMap(), Mail()]
