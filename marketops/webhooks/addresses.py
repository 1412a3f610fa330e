"""Webhook addresses. The grammar is kept narrow, so that every URL parser reads them alike."""

import re
from ipaddress import IPv4Address, IPv6Address
from typing import Any

from rest_framework.serializers import ValidationError

from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Text
from marketops.webhooks.models import URL_LENGTH_MAX

PORTS = {"http": 80, "https": 443}
PARTS = re.compile(
    r"(?P<scheme>https?)://(?P<host>\[[0-9a-f:]+\]|[a-z0-9.-]+)(:(?P<port>[0-9]{1,5}))?"
    r"(?P<path>/.*)?",
    re.IGNORECASE | re.ASCII,
)
# The last label starts with a letter, or a resolver would read 0x7f.1 as a number.
HOST_NAME = re.compile(r"((?!-)[a-z0-9-]{1,63}\.)*[a-z][a-z0-9-]{0,62}")
PATH = re.compile(r"(/(?!\.+(/|\Z))[A-Za-z0-9._~-]+)*/?")


class Address(Text):
    """Read into one spelling, so that addresses can be compared as text."""

    def __init__(self, **options: Any) -> None:
        # One less, since a bare host gains a slash.
        super().__init__(max_length=URL_LENGTH_MAX - 1, **{"label": _("address"), **options})

    def to_internal_value(self, data: Any) -> str:
        parts = PARTS.fullmatch(super().to_internal_value(data))
        if parts is None:
            raise ValidationError(
                _("Give an address like https://host:port/path, with no user name or query.")
            )
        scheme, path = parts["scheme"].lower(), parts["path"] or "/"
        port = int(parts["port"] or PORTS[scheme])
        if not 0 < port < 2**16:
            raise ValidationError(_("The port must be from 1 to 65535."))
        if not PATH.fullmatch(path):
            raise ValidationError(
                _("A path takes only letters, digits and . _ ~ -, and no empty or dot segment.")
            )
        host = _host(scheme, parts["host"].lower())
        return f"{scheme}://{host}{'' if port == PORTS[scheme] else f':{port}'}{path}"


def covers(allowed: str, url: str) -> bool:
    """Whether `url` is the allowed address or lies under it, by whole segments."""
    return f"{url}/".startswith(allowed.removesuffix("/") + "/")


def _host(scheme: str, host: str) -> str:
    if HOST_NAME.fullmatch(host):
        # A name's owner can point it anywhere later. Only a certificate shows who answered.
        if scheme == "http" and host != "localhost":
            raise ValidationError(_("A host name needs https. Plain http takes an IP address."))
        return host
    try:
        return f"[{IPv6Address(host[1:-1])}]" if host[0] == "[" else str(IPv4Address(host))
    except ValueError as error:
        raise ValidationError(_("The host is neither a name nor an IP address.")) from error
