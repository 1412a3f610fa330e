"""The authorization code flow, by Authlib, which checks the state, the nonce and the ID token."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from typing import Any

import httpx
import requests
from authlib.integrations.base_client import OAuthError
from authlib.integrations.django_client import DjangoIntegration, DjangoOAuth2App
from authlib.integrations.requests_client import OAuth2Session
from django.db import Error
from django.http import HttpRequest
from django.utils.encoding import force_bytes, force_str
from requests.adapters import BaseAdapter
from rest_framework.serializers import ValidationError

from marketops.encryption.fields import Unreadable
from marketops.i18n.messages import gettext_lazy as _
from marketops.problems import Forbidden, Invalid, Problem, Unavailable, shortened
from marketops.sso.models import SUBJECT_LENGTH_MAX, IdentityProvider
from marketops.webhooks import transport
from marketops.webhooks.addresses import Address
from marketops.webhooks.queries import is_allowed

# For all the calls that one request makes.
ANSWER_SECONDS_MAX = 8.0
WRONG_KEY = _("The server's key does not open this provider's client secret.")

logger = logging.getLogger(__name__)


def begin(request: HttpRequest, provider: IdentityProvider) -> str:
    """The provider's page to which the browser is to go."""
    redirect_uri = request.build_absolute_uri(provider.redirect_path)
    with _client(provider) as client:
        _allowed(provider, client.server_metadata["authorization_endpoint"])
        return client.authorize_redirect(request, redirect_uri).url


def finish(request: HttpRequest, provider: IdentityProvider) -> str:
    """Whom the provider says that it has signed in."""
    # Looked at first, so that a stray request calls nobody.
    if not _states(provider).get_state_data(request.session, request.GET.get("state")):
        raise Invalid(_("That sign-in was used, is too old, or began in another browser."))
    if "error" in request.GET:
        detail = _("The identity provider did not sign you in: %(cause)s.")
        raise Forbidden(detail % {"cause": shortened(request.GET["error"], 80)})
    with _client(provider) as client:
        claims = client.authorize_access_token(request)["userinfo"]
    value = claims.get(provider.claim)
    if not (
        isinstance(value, str) and value.isprintable() and 0 < len(value) <= SUBJECT_LENGTH_MAX
    ):
        detail = _("The identity provider's answer has no usable claim %(claim)s.")
        raise Forbidden(detail % {"claim": provider.claim})
    if provider.claim == "email" and claims.get("email_verified") is not True:
        raise Forbidden(_("The identity provider has not verified your e-mail address."))
    return provider.subject_of(value)


def _states(provider: IdentityProvider) -> DjangoIntegration:
    """The sign-ins under way, kept in the session apart for each provider."""
    return DjangoIntegration(f"provider{provider.pk}")


@contextmanager
def _client(provider: IdentityProvider) -> Iterator[DjangoOAuth2App]:
    if isinstance(provider.client_secret, Unreadable):
        raise Unavailable(WRONG_KEY)
    adapter = _GuardedAdapter(provider)

    class Session(OAuth2Session):
        def get_adapter(self, url: str) -> BaseAdapter:
            return adapter

    states = _states(provider)
    client = DjangoOAuth2App(
        states,
        states.name,
        client_id=provider.client_id,
        client_secret=provider.client_secret,
        server_metadata_url=f"{provider.issuer.rstrip('/')}/.well-known/openid-configuration",
        client_kwargs={
            "scope": "openid email" if provider.claim == "email" else "openid profile",
            "code_challenge_method": "S256",
            "trust_env": False,
        },
    )
    client.client_cls = Session
    try:
        # Authlib refuses a document that names another issuer.
        client.load_server_metadata()
        yield client
    except (Problem, Error):
        raise
    # Any part of a provider's answer may be missing or of the wrong type.
    except Exception as error:
        logger.warning("Identity provider %s failed: %r", provider.pk, error)
        is_named = isinstance(error, OAuthError | requests.HTTPError)
        cause = shortened(str(error), 200) if is_named else type(error).__name__
        detail = _("The identity provider's answer could not be accepted: %(cause)s")
        raise Forbidden(detail % {"cause": cause}) from error


def _allowed(provider: IdentityProvider, url: str) -> str:
    """A provider names its own endpoints, so each is checked as a webhook's address is."""
    try:
        address: str | None = Address().run_validation(url)
    except ValidationError:
        address = None
    if address is None or not is_allowed(provider.participant_id, address):
        detail = _("The identity provider uses %(url)s, which is not an allowed address.")
        raise Forbidden(detail % {"url": shortened(str(url), 200)})
    return address


class _GuardedAdapter(BaseAdapter):
    """Every call that Authlib makes goes through here."""

    def __init__(self, provider: IdentityProvider) -> None:
        super().__init__()
        self.provider = provider
        self.deadline = time.monotonic() + ANSWER_SECONDS_MAX

    def send(self, request: requests.PreparedRequest, *args: Any, **options: Any) -> Any:
        url = _allowed(self.provider, request.url or "")
        sent = httpx.Request(
            request.method or "GET",
            url,
            headers={name: force_str(text) for name, text in request.headers.items()}
            | {"Accept-Encoding": "identity"},
            content=force_bytes(request.body or b""),
        )
        response = requests.Response()
        try:
            response.status_code, body = transport.fetch(sent, self.deadline - time.monotonic())
        except transport.NoAnswerError as error:
            detail = _("The identity provider could not be reached: %(cause)s.")
            raise Unavailable(detail % {"cause": error.outcome.label}) from error
        # With no headers, so there is no redirect to follow.
        response.raw, response.url, response.request = BytesIO(body), url, request
        return response

    def close(self) -> None:
        pass
