"""Registering providers and linking logins. Whoever may do so can sign in as the firm's people."""

from datetime import datetime

from rest_framework import serializers

from marketops.access.actors import Actor, Channel, administrators
from marketops.access.models import Participant, User
from marketops.access.scopes import visible
from marketops.db import locks
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Reference, Text
from marketops.operations import operation
from marketops.problems import Conflict, Forbidden, Invalid
from marketops.records import feed
from marketops.sso import queries
from marketops.sso.models import SUBJECT_LENGTH_MAX, IdentityProvider, LinkedLogin
from marketops.webhooks.addresses import Address
from marketops.webhooks.queries import is_allowed


class ClientSecretInput(Input):
    client_secret = Text(max_length=500, label=_("client secret"), write_only=True)


class IdentityProviderInput(Input):
    house_only = ["participant"]

    participant = Reference(
        Participant, required=False, help_text=_("Leave it out for the house's own staff.")
    )
    issuer = Address(
        label=_("provider's address"),
        help_text=_("Its issuer. It must be among the allowed addresses."),
    )
    client_id = Text(label=_("client ID at the provider"))
    client_secret = Text(max_length=500, label=_("client secret"), write_only=True)
    claim = Text(
        max_length=64,
        default="sub",
        label=_("identifying claim"),
        help_text=_("Such as sub or email. Choose one that people cannot change by themselves."),
    )

    example = {"participant": "3", "issuer": "https://id.broker.example/"}


@operation(
    "identity_provider.register",
    _("Register an identity provider"),
    allowed=administrators,
    input=IdentityProviderInput,
)
def provider_register(
    *,
    actor: Actor,
    now: datetime,
    issuer: str,
    client_id: str,
    client_secret: str,
    claim: str,
    participant: Participant | None = None,
) -> IdentityProvider:
    """The provider is first called when somebody signs in."""
    owner = actor.party(participant) if participant else actor.participant
    owner_id = owner.pk if owner else None
    if not is_allowed(owner_id, issuer):
        detail = _(
            "%(url)s is not among this firm's allowed addresses. A supervisor allows it first."
        )
        raise Invalid(detail % {"url": issuer}, field="issuer")
    if queries.providers().filter(participant=owner_id).exists():
        raise Conflict(_("This firm has an identity provider already. Withdraw that one first."))
    provider = IdentityProvider.objects.create(
        participant=owner,
        issuer=issuer,
        client_id=client_id,
        client_secret=client_secret,
        claim=claim,
        registered_at=now,
    )
    return _announce(now, "identity_provider.registered", provider)


def _is_in_use(provider: IdentityProvider, actor: Actor) -> bool:
    return provider.withdrawn_at is None


@operation(
    "identity_provider.set_secret",
    _("Set the client secret"),
    allowed=administrators,
    input=ClientSecretInput,
    target="provider",
    offered=_is_in_use,
)
def provider_set_secret(
    *, actor: Actor, now: datetime, provider: IdentityProvider, client_secret: str
) -> IdentityProvider:
    _must_be_changeable(actor, provider)
    provider.client_secret = client_secret
    provider.save(update_fields=["client_secret"])
    return _announce(now, "identity_provider.secret_set", provider)


class ProviderWithdrawalInput(Input):
    reason = Text(label=_("reason"))


@operation(
    "identity_provider.withdraw",
    _("Withdraw"),
    allowed=administrators,
    input=ProviderWithdrawalInput,
    target="provider",
    offered=_is_in_use,
    shows_reason=True,
)
def provider_withdraw(
    *, actor: Actor, now: datetime, provider: IdentityProvider, reason: str
) -> IdentityProvider:
    """Unlinks its logins, ends their sessions, and deletes the client secret."""
    _must_be_changeable(actor, provider)
    provider.withdrawn_at, provider.client_secret = now, ""
    provider.save(update_fields=["withdrawn_at", "client_secret"])
    for link in queries.links().filter(provider=provider).order_by("pk").select_for_update():
        _unlink(now, link)
    return _announce(now, "identity_provider.withdrawn", provider)


class LinkedLoginInput(Input):
    username = Text(max_length=64, label=_("login"))
    subject = Text(
        max_length=SUBJECT_LENGTH_MAX,
        label=_("known to the provider as"),
        help_text=_(
            "The identifying claim's value. A person who tries to sign in is shown theirs."
        ),
    )
    remove_password = serializers.BooleanField(
        default=False,
        label=_("remove the password"),
        help_text=_("Then whoever the firm shuts out of its provider is shut out here too."),
    )


@operation("linked_login.link", _("Link a login"), allowed=administrators, input=LinkedLoginInput)
def login_link(
    *, actor: Actor, now: datetime, username: str, subject: str, remove_password: bool
) -> LinkedLogin:
    """To the provider of the login's own firm."""
    user = visible(User, actor).filter(username=User.normalize_username(username)).first()
    if user is None:
        raise Invalid(_("There is no such login, or it is not yours to link."), field="username")
    # Otherwise one supervisor could sign in as another, and approve their own requests.
    if user.is_staff and actor.channel != Channel.COMMAND:
        raise Forbidden(
            _("A supervisor's login is linked with `marketops link`."), field="username"
        )
    if user.is_staff and remove_password:
        detail = _("A supervisor keeps a password, for when the provider is down.")
        raise Invalid(detail, field="remove_password")
    provider = (
        queries.providers().filter(participant=user.participant_id).select_for_update().first()
    )
    if provider is None:
        raise Conflict(_("This login's firm has no identity provider."), field="username")
    subject = provider.subject_of(subject)
    if queries.links().filter(user=user).exists():
        raise Conflict(_("This login is linked already. Unlink it first."), field="username")
    if queries.links().filter(provider=provider, subject=subject).exists():
        raise Conflict(_("This person is linked to another login."), field="subject")
    link = LinkedLogin.objects.create(provider=provider, user=user, subject=subject, linked_at=now)
    if remove_password:
        user.set_unusable_password()
        user.save(update_fields=["password"])
    _announce_link(now, "linked_login.linked", link)
    return link


@operation(
    "linked_login.unlink",
    _("Unlink"),
    allowed=administrators,
    target="link",
    offered=lambda link, actor: link.unlinked_at is None,
)
def login_unlink(*, actor: Actor, now: datetime, link: LinkedLogin) -> LinkedLogin:
    """Ends the login's sessions. One whose password was removed then needs a new one."""
    actor.must_act_for(link.provider.participant_id)
    if link.unlinked_at:
        raise Conflict(_("This login is already unlinked."))
    _unlink(now, link)
    return link


def _unlink(now: datetime, link: LinkedLogin) -> None:
    link.unlinked_at = now
    link.save(update_fields=["unlinked_at"])
    locks.row(User, link.user_id).end_sessions()
    _announce_link(now, "linked_login.unlinked", link)


def _must_be_changeable(actor: Actor, provider: IdentityProvider) -> None:
    actor.must_act_for(provider.participant_id)
    if provider.withdrawn_at:
        raise Conflict(_("This identity provider has been withdrawn."))


def _announce(now: datetime, kind: str, provider: IdentityProvider) -> IdentityProvider:
    feed.publish(now, kind, provider.participant_id, {"id": provider.pk, "issuer": provider.issuer})
    return provider


def _announce_link(now: datetime, kind: str, link: LinkedLogin) -> None:
    data = {"id": link.pk, "username": link.user.username}
    feed.publish(now, kind, link.provider.participant_id, data)
