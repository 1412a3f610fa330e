"""One POST to a receiver, of which only the status and Retry-After are read."""

import asyncio
import re
import ssl
from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

import httpx
from django.utils import timezone
from django.utils.http import parse_http_date_safe

from marketops.webhooks.models import AttemptOutcome

ANSWER_SECONDS_MAX = 10.0


class Reply(NamedTuple):
    outcome: AttemptOutcome
    http_status: int | None = None


class Refusal(Reply):
    """An answer other than 2xx, which may say how long to stay away."""

    wait_seconds: float = 0


def post(url: str, headers: Mapping[str, str], body: bytes) -> Reply:
    try:
        answer = asyncio.run(_answer_to(url, headers, body))
    except TimeoutError:
        return Reply(AttemptOutcome.TIMED_OUT)
    except ssl.SSLError:
        return Reply(AttemptOutcome.UNTRUSTED)
    except httpx.ConnectError as error:
        return Reply(AttemptOutcome.UNTRUSTED if _is_tls(error) else AttemptOutcome.UNREACHABLE)
    except (httpx.InvalidURL, UnicodeError):
        # A host label that starts with xn-- and is no Punycode.
        return Reply(AttemptOutcome.UNREACHABLE)
    except (httpx.TransportError, OSError):
        return Reply(AttemptOutcome.BROKEN)
    if answer.is_success:
        return Reply(AttemptOutcome.DELIVERED, answer.status_code)
    refusal = Refusal(AttemptOutcome.REFUSED, answer.status_code)
    refusal.wait_seconds = _seconds_in(answer.headers.get("Retry-After", ""))
    return refusal


def _seconds_in(retry_after: str) -> float:
    """Retry-After is a number of seconds or a date. Anything else is ignored."""
    if re.fullmatch(r"[0-9]+", retry_after):
        return float(retry_after)
    until = parse_http_date_safe(retry_after)
    return until - timezone.now().timestamp() if until else 0


async def _answer_to(url: str, headers: Mapping[str, str], body: bytes) -> httpx.Response:
    sent = {"Content-Type": "application/json", "User-Agent": "marketops", **headers}
    # httpx's own timeouts start again at each byte, so a trickle would never end. A bare
    # transport, unlike a client, knows nothing of redirects, proxies or .netrc.
    async with (
        asyncio.timeout(ANSWER_SECONDS_MAX),
        httpx.AsyncHTTPTransport(verify=_trust(), trust_env=False) as transport,
    ):
        request = httpx.Request("POST", url, headers=sent, content=body)
        answer = await transport.handle_async_request(request)
        await answer.aclose()
        return answer


@cache
def _trust() -> ssl.SSLContext:
    """The machine's authorities, or those of SSL_CERT_FILE."""
    return ssl.create_default_context()


def _is_tls(error: BaseException | None) -> bool:
    while error and not isinstance(error, ssl.SSLError):
        error = error.__cause__ or error.__context__
    return error is not None
