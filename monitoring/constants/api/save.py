"""What an edit, an import and a roll-back share: their options, their answer and their errors."""

from collections.abc import Mapping, Sequence
from typing import Any

from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from constants import revising
from constants.errors import BadInput
from constants.keys import Changes, Key
from constants.language import gettext as _
from monitoring.web.shapes import ERRORS, DifferenceSerializer
from publishing.api.schema import ErrorSerializer


class SavingSerializer(serializers.Serializer):
    base = serializers.IntegerField(
        required=False,
        min_value=1,
        help_text="The revision that you saw. Saving needs it, and answers 409 if it is not the latest.",
    )
    why = serializers.CharField(default="", allow_blank=True, max_length=revising.LONGEST_WHY)
    dry_run = serializers.BooleanField(default=False, help_text="Check and answer, but save nothing.")


class RestoringSerializer(SavingSerializer):
    with_local = serializers.BooleanField(
        default=False,
        help_text="Also take the local values, such as the station's name and its twin's address.",
    )


class OutcomeSerializer(serializers.Serializer):
    revision = serializers.IntegerField(help_text="The revision that is now in force.")
    saved = serializers.BooleanField(help_text="False for a dry run, and if nothing differs.")
    differences = DifferenceSerializer(many=True)
    skipped = serializers.ListField(
        child=serializers.CharField(), help_text="Keys of local values that differ and were left alone."
    )
    warnings = serializers.ListField(
        child=serializers.CharField(),
        required=False,
        help_text="After an import: how the file was read, and whose changes it undoes.",
    )


class RefusalSerializer(ErrorSerializer):
    problems = serializers.DictField(
        child=serializers.CharField(), required=False, help_text="Causes by key."
    )


class ConflictSerializer(ErrorSerializer):
    revision = serializers.IntegerField(help_text="The latest revision.")


REFUSALS = {**ERRORS, 400: RefusalSerializer, 409: ConflictSerializer}
OUTCOMES = {200: OutcomeSerializer, **REFUSALS}


def change(
    request: Request,
    changes: Changes,
    options: Mapping[str, Any],
    *,
    why: str = "",
    skipped: Sequence[Key] = (),
    warnings: Sequence[str] = (),
) -> Response:
    """`why` stands if the caller gave no reason."""
    if "base" not in options and not options["dry_run"]:
        raise BadInput(
            _("base: give the revision that the change is based on, as /api/v1/constants/ tells it")
        )
    proposal = revising.propose(changes, base=options.get("base"))
    revision = proposal.base
    if not options["dry_run"]:
        revision = revising.save(proposal, author=request.user.get_username(), why=options["why"] or why)
    outcome = {
        "revision": revision.number,
        "saved": revision != proposal.base,
        "differences": proposal.differences,
        "skipped": skipped,
        **({"warnings": warnings} if warnings else {}),
    }
    return Response(OutcomeSerializer(outcome).data)
