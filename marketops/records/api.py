from decimal import Decimal
from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param

from marketops.access.actors import Channel
from marketops.api.pagination import PAGE_SIZE, PAGE_SIZE_MAX
from marketops.api.resources import Resource
from marketops.api.views import ROUTES, ActorView
from marketops.api.worded import Coded, Translated
from marketops.i18n import sentences
from marketops.i18n.messages import Message
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Whole
from marketops.records import feed
from marketops.records.actions import action_label
from marketops.records.models import AuditEntry, RegisterChange
from marketops.records.register_changes import field_label

WAIT_SECONDS_MAX = 60


class Subject(Translated):
    """An approval's name is a whole sentence of ours. Any other record's has at most a label."""

    def get_attribute(self, instance: AuditEntry) -> Any:
        if instance.subject_type == "approvals.approval":
            return sentences.shown(instance.subject)
        return super().get_attribute(instance)


audit_entries = Resource(
    "audit-entries",
    AuditEntry,
    [
        *("id", "at", "recorded_at", "actor", "channel", "participant", "action"),
        *("subject_type", "subject_id", "subject", "data", "changes", "reason"),
    ],
    declared={
        # With its code, by which the list is filtered.
        "action": Coded(lambda code: f"{action_label(code)} ({code})", label=_("action")),
        "subject": Subject(translate=sentences.labelled, label=_("record")),
        "reason": Translated(
            is_ours=lambda entry: entry.channel == Channel.SYSTEM, label=_("reason")
        ),
    },
)

register_changes = Resource(
    "register-changes",
    RegisterChange,
    ["id", "at", "register", "record", "kept_by", "field", "before", "after", "by_house", "reason"],
    declared={
        "field": Coded(field_label, label=_("field")),
        "reason": Translated(
            is_ours=lambda change: isinstance(change.reason, Message), label=_("reason")
        ),
    },
)


class FeedQuery(Input):
    after = Whole(
        default=0,
        min_value=0,
        max_value=2**62,
        label=_("after"),
        help_text=_("The last cursor read."),
    )
    wait = serializers.DecimalField(
        max_digits=9,
        decimal_places=3,
        default=Decimal(0),
        min_value=0,
        label=_("wait"),
        help_text=_("Seconds to wait for news."),
    )
    page_size = Whole(default=PAGE_SIZE, min_value=1, max_value=PAGE_SIZE_MAX, label=_("page size"))


@extend_schema_field({"type": "object", "example": {"id": 1, "status": "open"}})
class EventData(serializers.JSONField):
    pass


@extend_schema_field({"type": "string", "example": "order.open"})
class EventKind(serializers.CharField):
    pass


class EventSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(help_text="It rises from event to event, with gaps.")
    cursor = serializers.CharField(source="id")
    kind = EventKind(help_text="The section `events` lists them.")
    at = serializers.DateTimeField()
    participant = serializers.CharField(
        allow_null=True, help_text="Whom it is for. Null if for everyone, or for the house alone."
    )
    data = EventData()  # type: ignore[assignment]


class FeedPageSerializer(serializers.Serializer[Any]):
    next = serializers.URLField(allow_null=True)
    previous = serializers.URLField(allow_null=True)
    cursor = serializers.CharField(help_text="Send it as `after` to go on from here.")
    results = EventSerializer(many=True)


class FeedView(ActorView):
    query = FeedQuery

    @extend_schema(parameters=[FeedQuery], responses=FeedPageSerializer)
    def get(self, request: Request) -> Response:
        """The caller's events after a cursor, oldest first."""
        after, size = self.query_values["after"], self.query_values["page_size"]
        seconds = float(min(self.query_values["wait"], WAIT_SECONDS_MAX))
        found = feed.read_or_wait(self.actor, after, size + 1, seconds)
        events = found[:size]
        cursor = events[-1]["id"] if events else after
        following = replace_query_param(request.build_absolute_uri(), "after", cursor)
        page = {
            "next": following if len(found) > size else None,
            "previous": None,
            "cursor": cursor,
            # Left out only now, so that the cursor passes them.
            "results": [each for each in events if self.actor.may_read_event(each["kind"])],
        }
        return Response(FeedPageSerializer(page).data)


ROUTES.append(path("events/", FeedView.as_view()))
