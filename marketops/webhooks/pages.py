from marketops.i18n.messages import gettext_lazy as _
from marketops.kit.pages import Pages
from marketops.kit.site import Section
from marketops.webhooks import api

webhooks = Pages(
    api.webhooks,
    ["id", "participant", "url", "status", "cursor", "failures", "retry_at"],
    section=Section.HOUSE,
    position=42,
    intro=_("A webhook sends your event feed to your own system, signed and in order."),
    empty=_("No webhook yet. Have a supervisor allow your system's address, then create one."),
    filters=["participant", "status"],
    live=True,
)

addresses = Pages(
    api.addresses,
    ["id", "participant", "url", "allowed_at", "withdrawn_at"],
    intro=_("Webhooks and single sign-on call only these addresses, and paths under them."),
    empty=_("No address is allowed yet. A supervisor allows each one, for one participant."),
    filters=["participant"],
)

attempts = Pages(
    api.attempts,
    ["id", "webhook", "at", "events", "last_event", "outcome", "http_status", "milliseconds"],
    intro=_("Each try at sending a message, and how it ended."),
    empty=_("Nothing has been sent yet."),
    filters=["webhook", "outcome"],
    live=True,
)

webhooks.link_to(addresses, attempts)
addresses.link_to(webhooks)
attempts.link_to(webhooks)
attempts.show_on(webhooks, lambda webhook: {"webhook": webhook.pk})
webhooks.offer_on(
    addresses,
    _("Create a webhook"),
    lambda actor, address: (
        None
        if address.withdrawn_at
        else {
            "url": address.url,
            "participant": address.participant.code if address.participant else "",
        }
    ),
)
