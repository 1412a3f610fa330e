"""One POST to a receiver, of which only the status is read."""

import asyncio
import ssl
from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

import httpx

from marketops.webhooks.models import AttemptOutcome

ANSWER_SECONDS_MAX = 10.0


class Reply(NamedTuple):
    outcome: AttemptOutcome
    http_status: int | None = None


def post(url: str, headers: Mapping[str, str], body: bytes) -> Reply:
    try:
        status = asyncio.run(_status_of(url, headers, body))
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
    taken = httpx.codes.is_success(status)
    return Reply(AttemptOutcome.DELIVERED if taken else AttemptOutcome.REFUSED, status)


async def _status_of(url: str, headers: Mapping[str, str], body: bytes) -> int:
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
        return answer.status_code


@cache
def _trust() -> ssl.SSLContext:
    """The machine's authorities, or those of SSL_CERT_FILE."""
    return ssl.create_default_context()


def _is_tls(error: BaseException | None) -> bool:
    while error and not isinstance(error, ssl.SSLError):
        error = error.__cause__ or error.__context__
    return error is not None
