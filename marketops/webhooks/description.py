"""What a receiver is sent, for OpenAPI."""

from typing import Any

from drf_spectacular.plumbing import process_webhooks
from drf_spectacular.utils import OpenApiResponse, OpenApiWebhook, extend_schema

from marketops.webhooks.delivery import WebhookMessageSerializer

HEADERS = {
    "webhook-id": ("The same on each retry of a message.", f"msg_{'5e' * 16}"),
    "webhook-timestamp": ("When this attempt was signed, in Unix seconds.", "1772458200"),
    "webhook-signature": (
        "`v1,` and the Base64 of the HMAC-SHA256 of `ID.TIMESTAMP.BODY`, keyed with the secret's "
        "Base64 after `whsec_`, decoded. While secrets overlap there are two, space-separated.",
        f"v1,{'A' * 43}=",
    ),
}

EVENTS = OpenApiWebhook(
    "events",
    extend_schema(
        operation_id="webhook_message",
        summary="The next events of your feed",
        description="In order and at least once: skip an event whose `id` you have handled.",
        tags=["webhooks"],
        request=WebhookMessageSerializer,
        responses={
            "2XX": OpenApiResponse(description="Taken. The body is not read."),
            "default": OpenApiResponse(description="Not taken, even a redirect. It is sent again."),
        },
    ),
)


def complete(result: dict[str, Any], generator: Any, **context: Any) -> dict[str, Any]:
    """A post-processing hook, which adds the message as a callback of the subscription."""
    message = process_webhooks([EVENTS], generator.registry)[EVENTS.name]
    result["components"] = generator.registry.build({})
    subscription = result["paths"]["/api/v1/webhooks/"]["post"]
    subscription["callbacks"] = {EVENTS.name: {"{$request.body#/url}": message}}
    message["post"]["parameters"] = [
        {
            "name": name,
            "in": "header",
            "required": True,
            "description": meaning,
            "schema": {"type": "string"},
            "example": example,
        }
        for name, (meaning, example) in HEADERS.items()
    ]
    return result
