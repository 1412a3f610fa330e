from marketops.kit.admin import register
from marketops.webhooks.models import Webhook, WebhookAddress, WebhookAttempt

register(WebhookAddress, Webhook, WebhookAttempt)
