"""What a line of the checklist is made of."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from django import forms
from django.utils.safestring import SafeString, mark_safe

from constants.bands import Band
from constants.models import Revision, Site
from constants.places import band_of_site
from constants.values import Values
from monitoring.commissioning.models import Result
from processing.commissioning.checks import Verdict
from publishing.pictures import graph


@dataclass(frozen=True)
class Subject:
    """The site that a step is run on, and when."""

    site: Site
    revision: Revision
    now: datetime

    @property
    def band(self) -> Band:
        """X, until the site's files or its constants say otherwise."""
        return band_of_site(self.revision.constants, self.site.slug, self.site.band) or Band.X

    @property
    def values(self) -> Values:
        return self.revision.constants.for_radar(self.band, self.site.slug)


@dataclass(frozen=True)
class Outcome:
    verdict: Verdict
    findings: Mapping[str, Any]  # as JSON can hold it: None in place of NaN
    proposed: Mapping[str, Any] = field(default_factory=dict)  # the site's constants, by name
    simulated: bool = False


@dataclass(frozen=True)
class Step:
    """templates/station/commissioning/SLUG.html shows its findings, from `result` and what `show` gives."""

    slug: str
    title: str  # both are marked for translation, and translated where they are shown
    purpose: str
    form: Callable[..., forms.Form]  # called as a form's class is
    run: Callable[[Subject, Mapping[str, Any]], Outcome]  # given the cleaned form; may raise `BadInput`
    show: Callable[[Result], Mapping[str, Any]]
    initial: Callable[[Subject], dict[str, Any]] = lambda _subject: {}
    slow: bool = False  # the page then orders the run, so the cleaned form must be JSON
    format: int = 1  # of its findings. Results of another format are listed, and not shown.

    @property
    def template(self) -> str:
        return f"station/commissioning/{self.slug}.html"


def figure(title: str, x: graph.Axis, y: graph.Axis, traces: Sequence[graph.Trace]) -> tuple[str, SafeString]:
    """One of the `figures` that figures.html shows."""
    return title, mark_safe(graph.svg(title, x, y, traces))
