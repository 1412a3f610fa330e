"""A broker's webhook, paused: the demo sends nothing anywhere."""

from django.db import transaction

from marketops.access.actors import COMMAND_LINE
from marketops.demo import cast
from marketops.webhooks import services
from marketops.webhooks.models import Webhook

ADDRESS = "https://broker.example/hooks"


# Not by REST, where a sender could slip in between the creation and the pause.
@transaction.atomic
def show() -> None:
    if not Webhook.objects.exists():
        terms = {"participant": cast.BROKERS[0].code, "url": ADDRESS}
        services.address_allow.run(COMMAND_LINE, terms)
        webhook = services.webhook_create.run(COMMAND_LINE, terms).value
        services.webhook_pause.run(COMMAND_LINE, {}, webhook)
