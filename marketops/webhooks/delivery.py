"""Sending one webhook its next events. No transaction is open while a receiver is waited for."""

import secrets
import time
from datetime import datetime, timedelta
from http import HTTPStatus
from typing import Any, NamedTuple

from django.db import transaction
from django.utils import timezone
from rest_framework import serializers
from rest_framework.renderers import JSONRenderer

from marketops.access.actors import SYSTEM
from marketops.db import locks
from marketops.encryption.fields import Unreadable
from marketops.records import audit, feed
from marketops.records.api import EventSerializer
from marketops.timekeeping import clock
from marketops.webhooks import queries, signing, transport
from marketops.webhooks.models import AttemptOutcome, Webhook, WebhookAttempt, WebhookStatus
from marketops.webhooks.services import publish

EVENTS_PER_MESSAGE = 100
TURN_SECONDS = 2
RETRY_SECONDS = (1, 5, 30, 120, 600, 1800, 3600)
# With the last pause repeated, a little over three days: enough for a long weekend.
FAILURES_MAX = 80
RETRY_AFTER_SECONDS_MAX = 24 * 3600
ATTEMPTS_KEPT = timedelta(days=7)


class WebhookMessageSerializer(serializers.Serializer[Any]):
    webhook = serializers.IntegerField(help_text="The subscription's id.")
    after = serializers.CharField(help_text="The cursor that these events follow.")
    cursor = serializers.CharField(help_text="The cursor of the last of them.")
    results = EventSerializer(many=True)


class Message(NamedTuple):
    id: str
    events: list[dict[str, Any]]


def take_turn(webhook_id: int) -> None:
    """Sends until there is no news, a message fails, or it is another webhook's turn."""
    deadline = time.monotonic() + TURN_SECONDS
    with locks.owning(locks.Lock.WEBHOOK, webhook_id, wait=False) as is_only_sender:
        while is_only_sender and _send_next(webhook_id) and time.monotonic() < deadline:
            pass


def _send_next(webhook_id: int) -> bool:
    webhook = queries.ready().filter(pk=webhook_id).first()
    message = _next_message(webhook) if webhook else None
    if webhook is None or message is None:
        return False
    sent_at, started = timezone.now(), time.monotonic()
    reply = _post(webhook, message, sent_at)
    attempt = WebhookAttempt(
        webhook=webhook,
        at=sent_at,
        message_id=message.id,
        first_event=message.events[0]["id"],
        last_event=message.events[-1]["id"],
        events=len(message.events),
        outcome=reply.outcome,
        http_status=reply.http_status,
        milliseconds=round((time.monotonic() - started) * 1000),
    )
    _record(attempt, reply.wait_seconds if isinstance(reply, transport.Refusal) else 0)
    return reply.outcome == AttemptOutcome.DELIVERED


def _next_message(webhook: Webhook) -> Message | None:
    events = feed.read(queries.reader(webhook), webhook.cursor, EVENTS_PER_MESSAGE)
    if not events:
        return None
    message_id = webhook.message_id or f"msg_{secrets.token_hex(16)}"
    last = webhook.message_cursor or events[-1]["id"]
    unchanged = queries.ready().filter(
        pk=webhook.pk, cursor=webhook.cursor, message_id=webhook.message_id
    )
    if not unchanged.update(message_id=message_id, message_cursor=last):
        return None
    return Message(message_id, [event for event in events if event["id"] <= last])


def _post(webhook: Webhook, message: Message, sent_at: datetime) -> transport.Reply:
    if not queries.is_allowed(webhook.participant_id, webhook.url):
        return transport.Reply(AttemptOutcome.BARRED)
    if isinstance(webhook.signing_secret, Unreadable):
        return transport.Reply(AttemptOutcome.NO_KEY)
    page = {
        "webhook": webhook.pk,
        "after": webhook.cursor,
        "cursor": message.events[-1]["id"],
        "results": message.events,
    }
    body = JSONRenderer().render(WebhookMessageSerializer(page).data)
    return transport.post(webhook.url, signing.headers(webhook, message.id, body, sent_at), body)


@transaction.atomic
def _record(attempt: WebhookAttempt, wait_seconds: float) -> None:
    webhook = locks.row(Webhook, attempt.webhook_id)
    attempt.save()
    WebhookAttempt.objects.filter(webhook=webhook, at__lt=attempt.at - ATTEMPTS_KEPT).delete()
    if webhook.message_id != attempt.message_id:
        # It was rewound meanwhile, and the new cursor stands.
        return
    if attempt.outcome == AttemptOutcome.DELIVERED:
        webhook.restart_after(attempt.last_event)
    elif webhook.status == WebhookStatus.ACTIVE:
        _count_failure(webhook, attempt, wait_seconds)
    webhook.save()


def _count_failure(webhook: Webhook, attempt: WebhookAttempt, wait_seconds: float) -> None:
    webhook.failures += 1
    if attempt.outcome == AttemptOutcome.BARRED:
        _stop(webhook, WebhookStatus.BARRED)
    elif attempt.http_status == HTTPStatus.GONE:
        _stop(webhook, WebhookStatus.GONE)
    elif webhook.failures >= FAILURES_MAX:
        _stop(webhook, WebhookStatus.FAILED)
    else:
        usual = RETRY_SECONDS[min(webhook.failures, len(RETRY_SECONDS)) - 1]
        seconds = max(usual, min(wait_seconds, RETRY_AFTER_SECONDS_MAX))
        webhook.retry_at = timezone.now() + timedelta(seconds=seconds)


def _stop(webhook: Webhook, status: WebhookStatus) -> None:
    now, before = clock.now(), audit.snapshot(webhook)
    webhook.status, webhook.retry_at = status, None
    audit.record(actor=SYSTEM, now=now, action=f"webhook.{status}", subject=webhook, before=before)
    publish(now, f"webhook.{status}", webhook)
