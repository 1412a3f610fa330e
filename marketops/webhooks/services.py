from datetime import datetime, timedelta

from django.utils import timezone

from marketops.access.actors import Actor, anyone, supervisors
from marketops.access.models import Participant
from marketops.db import locks
from marketops.encryption.fields import Unreadable
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Reference, Text, Whole
from marketops.operations import operation
from marketops.problems import Conflict, Forbidden, Invalid
from marketops.records import feed
from marketops.webhooks import queries, signing
from marketops.webhooks.addresses import Address
from marketops.webhooks.models import Webhook, WebhookAddress, WebhookStatus

# Well under the senders' threads, so that one owner's slow receivers cannot take them all.
WEBHOOKS_PER_OWNER = 5
OVERLAP_HOURS_MAX = 7 * 24


def publish(now: datetime, kind: str, row: Webhook | WebhookAddress) -> None:
    feed.publish(now, kind, row.participant_id, {"id": row.pk, "url": row.url})


class WebhookAddressInput(Input):
    participant = Reference(
        Participant, required=False, help_text=_("Leave it out for the house's own use.")
    )
    url = Address(help_text=_("It covers this path and every path under it."))

    example = {"participant": "3"}


@operation(
    "webhook_address.allow", _("Allow an address"), allowed=supervisors, input=WebhookAddressInput
)
def address_allow(
    *, actor: Actor, now: datetime, url: str, participant: Participant | None = None
) -> WebhookAddress:
    if queries.allowed_for(participant.pk if participant else None).filter(url=url).exists():
        raise Conflict(_("This address is already allowed."), field="url")
    address = WebhookAddress.objects.create(participant=participant, url=url, allowed_at=now)
    publish(now, "webhook_address.allowed", address)
    return address


class AddressWithdrawalInput(Input):
    reason = Text(label=_("reason"))


@operation(
    "webhook_address.withdraw",
    _("Withdraw"),
    allowed=supervisors,
    input=AddressWithdrawalInput,
    target="address",
    offered=lambda address, actor: address.withdrawn_at is None,
    shows_reason=True,
)
def address_withdraw(
    *, actor: Actor, now: datetime, address: WebhookAddress, reason: str
) -> WebhookAddress:
    """Webhooks that no other address covers are barred before their next message."""
    if address.withdrawn_at:
        raise Conflict(_("This address is already withdrawn."))
    address.withdrawn_at = now
    address.save(update_fields=["withdrawn_at"])
    publish(now, "webhook_address.withdrawn", address)
    return address


class WebhookInput(Input):
    house_only = ["participant"]

    participant = Reference(
        Participant, required=False, help_text=_("Leave it out for your own feed.")
    )
    url = Address(help_text=_("An address that a supervisor has allowed, or one under it."))
    after = Whole(
        required=False,
        min_value=0,
        label=_("start after cursor"),
        help_text=_("0 sends the whole feed. Left out, it starts from now."),
    )


@operation("webhook.create", _("Create a webhook"), allowed=anyone, input=WebhookInput)
def webhook_create(
    *,
    actor: Actor,
    now: datetime,
    url: str,
    participant: Participant | None = None,
    after: int | None = None,
) -> Webhook:
    """Only this answer has the `secret` that signs its messages."""
    owner = actor.party(participant) if participant else actor.participant
    owner_id = owner.pk if owner else None
    _must_be_allowed(owner_id, url)
    locks.hold(locks.Lock.REGISTRY)
    others = Webhook.objects.filter(participant=owner_id).exclude(status=WebhookStatus.ENDED)
    if others.filter(url=url).exists():
        raise Conflict(_("A webhook already sends this feed to this address."), field="url")
    if others.count() >= WEBHOOKS_PER_OWNER:
        raise Conflict(
            _("A feed may have %(most)d webhooks at most. End one first.")
            % {"most": WEBHOOKS_PER_OWNER}
        )
    webhook = Webhook.objects.create(
        participant=owner,
        url=url,
        created_at=now,
        cursor=feed.newest_cursor() if after is None else _reached(after),
        signing_secret=signing.new_secret(),
    )
    webhook.secret = webhook.signing_secret
    publish(now, "webhook.created", webhook)
    return webhook


def _is_open(webhook: Webhook, actor: Actor) -> bool:
    return webhook.status != WebhookStatus.ENDED


@operation(
    "webhook.pause",
    _("Pause"),
    allowed=anyone,
    target="webhook",
    offered=lambda webhook, actor: webhook.status == WebhookStatus.ACTIVE,
)
def webhook_pause(*, actor: Actor, now: datetime, webhook: Webhook) -> Webhook:
    """Events wait in the feed. A message already under way may still arrive."""
    if webhook.status != WebhookStatus.ACTIVE:
        raise Conflict(_("Only an active webhook can be paused."))
    webhook.status, webhook.retry_at = WebhookStatus.PAUSED, None
    return _changed(actor, now, "webhook.paused", webhook)


@operation(
    "webhook.resume",
    _("Resume"),
    allowed=anyone,
    target="webhook",
    offered=lambda webhook, actor: (
        _is_open(webhook, actor)
        and (webhook.status != WebhookStatus.ACTIVE or webhook.failures > 0)
    ),
)
def webhook_resume(*, actor: Actor, now: datetime, webhook: Webhook) -> Webhook:
    """Go on from the cursor. One that is waiting to retry is tried at once."""
    _must_be_open(webhook)
    _must_be_allowed(webhook.participant_id, webhook.url)
    webhook.status, webhook.failures, webhook.retry_at = WebhookStatus.ACTIVE, 0, None
    return _changed(actor, now, "webhook.resumed", webhook)


class RewindInput(Input):
    after = Whole(min_value=0, label=_("start after cursor"))


@operation(
    "webhook.rewind",
    _("Rewind"),
    allowed=anyone,
    input=RewindInput,
    target="webhook",
    offered=_is_open,
)
def webhook_rewind(*, actor: Actor, now: datetime, webhook: Webhook, after: int) -> Webhook:
    """Send everything after this cursor, as new messages. A later cursor skips events."""
    _must_be_open(webhook)
    webhook.restart_after(_reached(after))
    return _changed(actor, now, "webhook.rewound", webhook)


class RotationInput(Input):
    overlap_hours = Whole(
        default=24,
        min_value=0,
        max_value=OVERLAP_HOURS_MAX,
        label=_("hours of overlap"),
        help_text=_("The old secret signs too for this long. Give 0 if it has leaked."),
    )


@operation(
    "webhook.rotate_secret",
    _("Rotate the secret"),
    allowed=anyone,
    input=RotationInput,
    target="webhook",
    offered=_is_open,
)
def webhook_rotate_secret(
    *, actor: Actor, now: datetime, webhook: Webhook, overlap_hours: int
) -> Webhook:
    """Only this answer has the new `secret`."""
    _must_be_open(webhook)
    if isinstance(webhook.signing_secret, Unreadable):
        overlap_hours = 0
    webhook.old_secret = webhook.signing_secret if overlap_hours else None
    webhook.old_secret_until = timezone.now() + timedelta(hours=overlap_hours)
    webhook.secret = webhook.signing_secret = signing.new_secret()
    return _changed(actor, now, "webhook.secret_rotated", webhook)


@operation("webhook.end", _("End"), allowed=anyone, target="webhook", offered=_is_open)
def webhook_end(*, actor: Actor, now: datetime, webhook: Webhook) -> Webhook:
    """Ends it permanently, and deletes its secrets."""
    _must_be_open(webhook)
    webhook.status, webhook.retry_at = WebhookStatus.ENDED, None
    webhook.signing_secret, webhook.old_secret = "", None
    return _changed(actor, now, "webhook.ended", webhook)


def _changed(actor: Actor, now: datetime, kind: str, webhook: Webhook) -> Webhook:
    actor.must_act_for(webhook.participant_id)
    webhook.save()
    publish(now, kind, webhook)
    return webhook


def _must_be_open(webhook: Webhook) -> None:
    if webhook.status == WebhookStatus.ENDED:
        raise Conflict(_("This webhook has ended. Create another."))


def _must_be_allowed(participant_id: int | None, url: str) -> None:
    if not queries.is_allowed(participant_id, url):
        detail = _("%(url)s is not among this feed's allowed addresses. Ask a supervisor.")
        raise Forbidden(detail % {"url": url}, field="url")


def _reached(cursor: int) -> int:
    if cursor > feed.newest_cursor():
        raise Invalid(_("The feed has not reached this cursor."), field="after")
    return cursor
