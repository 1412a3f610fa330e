from typing import Any

from django_stubs_ext import StrOrPromise

from marketops.access import pages as access
from marketops.access.actors import Actor
from marketops.access.models import User
from marketops.encryption.fields import Unreadable
from marketops.i18n.messages import gettext_lazy as _
from marketops.kit.pages import Pages
from marketops.kit.site import Section
from marketops.operations import Operation
from marketops.sso import api, queries, services
from marketops.sso.client import WRONG_KEY
from marketops.sso.models import IdentityProvider
from marketops.webhooks import pages as webhooks
from marketops.webhooks.models import WebhookAddress
from marketops.webhooks.queries import is_allowed


def _standing(actor: Actor, provider: IdentityProvider) -> StrOrPromise:
    if provider.withdrawn_at:
        return _("This identity provider has been withdrawn.")
    if not is_allowed(provider.participant_id, provider.issuer):
        return _("Its address is no longer allowed, so nobody can sign in through it.")
    if isinstance(provider.client_secret, Unreadable):
        return WRONG_KEY
    sentence = _(
        "At the provider, register this site's address followed by %(path)s as the redirect URI. "
        "Then link each login."
    )
    return sentence % {"path": provider.redirect_path}


def _caution(actor: Actor, operation: Operation[..., Any], row: Any) -> StrOrPromise | None:
    if operation in (services.provider_withdraw, services.login_unlink):
        return _(
            "An unlinked login is signed out. If its password was removed, it cannot sign in "
            "until it is given a new one."
        )
    return None


def _linkable(actor: Actor, user: User) -> dict[str, Any] | None:
    has_provider = queries.providers().filter(participant=user.participant_id).exists()
    is_free = has_provider and not user.is_staff and not queries.links().filter(user=user).exists()
    return {"username": user.username} if is_free else None


def _unregistered(actor: Actor, address: WebhookAddress) -> dict[str, Any] | None:
    if address.withdrawn_at or queries.providers().filter(participant=address.participant_id):
        return None
    code = address.participant.code if address.participant else ""
    return {"issuer": address.url, "participant": code}


providers = Pages(
    api.providers,
    ["id", "participant", "issuer", "client_id", "registered_at", "withdrawn_at"],
    section=Section.HOUSE,
    position=46,
    intro=_("A firm's people can sign in through its own OpenID Connect provider."),
    empty=_("No identity provider yet. A supervisor allows its address, and then registers it."),
    filters=["participant"],
    standing=_standing,
    caution=_caution,
)

links = Pages(
    api.links,
    ["id", "username", "subject", "provider", "linked_at", "unlinked_at"],
    intro=_("Only a linked login can be signed in by its firm's provider."),
    empty=_("No login is linked yet."),
    filters=["provider", "user"],
    caution=_caution,
)

providers.link_to(links, webhooks.addresses)
providers.offer_on(webhooks.addresses, _("Register an identity provider"), _unregistered)
links.link_to(providers)
links.show_on(providers, lambda provider: {"provider": provider.pk})
links.offer_on(access.users, _("Link a login"), _linkable)
