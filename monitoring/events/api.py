"""/api/v1/events/"""

from datetime import UTC

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.request import Request
from rest_framework.response import Response

from monitoring.events import store
from monitoring.web import strict_input
from processing.pipeline.models import KeptEvent
from publishing.api import parameters
from publishing.api.route import Route
from publishing.api.schema import errors


class KeptEventSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    name = serializers.CharField()
    start = serializers.DateTimeField(default_timezone=UTC)
    end = serializers.DateTimeField(default_timezone=UTC)


class NewEventSerializer(serializers.Serializer):
    name = serializers.CharField(max_length=store.LONGEST_NAME)
    start = serializers.CharField(help_text="ISO 8601, with its zone.")
    end = serializers.CharField(help_text="At most 31 days later.")


class Events(Route):
    parser_classes = (strict_input.StrictJson,)

    @extend_schema(responses={200: KeptEventSerializer(many=True), **errors(401)})
    def get(self, request: Request) -> Response:
        """The kept events, newest first."""
        return Response(KeptEventSerializer(KeptEvent.objects.order_by("-start"), many=True).data)

    @extend_schema(request=NewEventSerializer, responses={201: KeptEventSerializer, **errors(400, 401, 403)})
    def post(self, request: Request) -> Response:
        """Keep an event: map users may see it after the 5 days, and retention spares it."""
        asked = strict_input.body(request, NewEventSerializer)
        start, end = (parameters.minute(name, asked[name]) for name in ("start", "end"))
        event = store.keep(asked["name"], start, end, author=request.user.get_username())
        return Response(KeptEventSerializer(event).data, status.HTTP_201_CREATED)


class OneEvent(Route):
    @extend_schema(responses={204: None, **errors(401, 403, 404)})
    def delete(self, request: Request, number: int) -> Response:
        """Stop keeping an event."""
        store.release(get_object_or_404(KeptEvent, pk=number), author=request.user.get_username())
        return Response(status=status.HTTP_204_NO_CONTENT)
