"""Secrets and signatures, as the Standard Webhooks specification has them."""

import base64
import secrets
from datetime import datetime

import standardwebhooks

from marketops.encryption.fields import Unreadable
from marketops.webhooks.models import Webhook


def new_secret() -> str:
    return f"whsec_{base64.b64encode(secrets.token_bytes(32)).decode()}"


def headers(webhook: Webhook, message_id: str, body: bytes, wall_time: datetime) -> dict[str, str]:
    keys = [webhook.signing_secret]
    if webhook.old_secret and webhook.old_secret_until and wall_time < webhook.old_secret_until:
        keys.append(webhook.old_secret)
    return {
        "webhook-id": message_id,
        "webhook-timestamp": str(int(wall_time.timestamp())),
        "webhook-signature": " ".join(
            standardwebhooks.Webhook(key).sign(message_id, wall_time, body)
            for key in keys
            if not isinstance(key, Unreadable)
        ),
    }
