"""The sender's address, for a request that came through trusted proxies."""

from collections.abc import Callable
from ipaddress import IPv4Address, IPv6Address, ip_address

from django.conf import settings
from django.http import HttpRequest, HttpResponse


def middleware(
    respond: Callable[[HttpRequest], HttpResponse],
) -> Callable[[HttpRequest], HttpResponse]:
    def from_sender(request: HttpRequest) -> HttpResponse:
        if settings.TRUSTED_PROXIES and (forwarded := request.META.get("HTTP_X_FORWARDED_FOR")):
            request.META["REMOTE_ADDR"] = sender(request.META.get("REMOTE_ADDR", ""), forwarded)
        return respond(request)

    return from_sender


def sender(peer: str, forwarded: str) -> str:
    """Each proxy appends its own peer, so the list is believed from its end, one hop at a time."""
    address = _read(peer)
    for text in reversed(forwarded.split(",")):
        if address is None or not any(address in each for each in settings.TRUSTED_PROXIES):
            break
        if (address := _read(text)) is not None:
            peer = str(address)
    return peer


def _read(text: str) -> IPv4Address | IPv6Address | None:
    try:
        # Read again from its bytes, to drop an IPv6 zone, which may be any text.
        address = ip_address(ip_address(text.strip()).packed)
    except ValueError:
        return None
    return getattr(address, "ipv4_mapped", None) or address
