from marketops.api.outputs import ShownOnce
from marketops.api.resources import Resource
from marketops.i18n.messages import gettext_lazy as _
from marketops.webhooks import services
from marketops.webhooks.models import Webhook, WebhookAddress, WebhookAttempt

addresses = Resource(
    "webhook-addresses",
    WebhookAddress,
    ["id", "participant", "url", "allowed_at", "withdrawn_at"],
    create=services.address_allow,
    actions=[services.address_withdraw],
)

webhooks = Resource(
    "webhooks",
    Webhook,
    [
        *("id", "participant", "url", "status", "created_at", "cursor", "failures", "retry_at"),
        *("old_secret_until", "secret"),
    ],
    declared={"secret": ShownOnce(label=_("secret"))},
    create=services.webhook_create,
    actions=[
        services.webhook_pause,
        services.webhook_resume,
        services.webhook_rewind,
        services.webhook_rotate_secret,
        services.webhook_end,
    ],
)

attempts = Resource(
    "webhook-attempts",
    WebhookAttempt,
    [
        *("id", "webhook", "at", "message_id", "first_event", "last_event", "events", "outcome"),
        *("http_status", "milliseconds"),
    ],
)
