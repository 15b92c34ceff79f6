"""From a `Survey` to a result, and from that to its page."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.conf import settings
from django.utils.html import format_html
from django.utils.safestring import mark_safe
from django.utils.translation import gettext as _

from monitoring.commissioning.models import Result
from monitoring.commissioning.step import Outcome
from processing.commissioning.checks import Check
from processing.commissioning.inputs import Input
from processing.commissioning.survey import Survey
from publishing.pictures import ppi
from publishing.pictures.survey import document_of, svg_of


def outcome_of(survey: Survey, inputs: Sequence[Input] = (), asked: Mapping[str, Any] = {}) -> Outcome:
    """A table is stored now, so that a preview can use it. The typed numbers are kept too."""
    findings = document_of(survey)
    findings["given"] = [
        {"name": each.label, "value": asked[each.keyword], "unit": each.unit}
        for each in inputs
        if asked[each.keyword] is not None
    ]
    if survey.table:
        survey.table.write(settings.HOME.tables)
        findings["table"] = survey.table.digest
    return Outcome(survey.verdict, findings, survey.proposed, survey.simulated)


def show(result: Result) -> dict[str, Any]:
    findings = result.findings
    picture = '<img src="data:image/png;base64,{}" width="{}" height="{}" alt="{}">'
    discs = [
        (_caption(disc), format_html(picture, disc["png"], ppi.WIDTH, ppi.HEIGHT, _caption(disc)))
        for disc in findings["discs"]
    ]
    return {
        "checks": [Check(**check) for check in findings["checks"]],
        "given": [Check(**each) for each in findings.get("given", [])],
        "remarks": [_(remark["text"]) % remark["words"] for remark in findings["remarks"]],
        "figures": [*discs, *((_caption(plot), mark_safe(svg_of(plot, _))) for plot in findings["plots"])],
        "table": findings.get("table"),
    }


def _caption(picture: Mapping[str, Any]) -> str:
    angle_deg = picture["elevation_deg"]
    return _(picture["title"]) + ("" if angle_deg is None else f" ({angle_deg:g}°)")
