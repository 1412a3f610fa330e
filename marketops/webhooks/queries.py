from django.db.models import Q, QuerySet
from django.utils import timezone

from marketops.access.actors import Actor, Channel
from marketops.access.scopes import own, scope
from marketops.webhooks.addresses import covers
from marketops.webhooks.models import Webhook, WebhookAddress, WebhookAttempt, WebhookStatus

scope(WebhookAddress, own())
scope(Webhook, own())
scope(WebhookAttempt, own("webhook__participant"))


def allowed_for(participant_id: int | None) -> QuerySet[WebhookAddress]:
    return WebhookAddress.objects.filter(participant=participant_id, withdrawn_at=None)


def is_allowed(participant_id: int | None, url: str) -> bool:
    return any(covers(address.url, url) for address in allowed_for(participant_id))


def ready() -> QuerySet[Webhook]:
    """The webhooks that are not paused or waiting to retry."""
    rested = Q(retry_at=None) | Q(retry_at__lte=timezone.now())
    return Webhook.objects.filter(rested, status=WebhookStatus.ACTIVE).select_related("participant")


def reader(webhook: Webhook) -> Actor:
    """Whose feed the webhook carries."""
    return Actor("webhook", Channel.SYSTEM, webhook.participant, read_only=True)
