"""One request to a firm's system, within a time limit, with no redirect and no proxy."""

import asyncio
import re
import ssl
from collections.abc import Iterator, Mapping
from contextlib import aclosing, contextmanager
from functools import cache
from typing import NamedTuple

import httpx
from django.utils import timezone
from django.utils.http import parse_http_date_safe

from marketops.webhooks.models import AttemptOutcome

ANSWER_SECONDS_MAX = 10.0
BODY_BYTES_MAX = 2**20


class Reply(NamedTuple):
    outcome: AttemptOutcome
    http_status: int | None = None


class Refusal(Reply):
    """An answer other than 2xx, which may say how long to stay away."""

    wait_seconds: float = 0


class NoAnswerError(Exception):
    def __init__(self, outcome: AttemptOutcome) -> None:
        super().__init__(outcome)
        self.outcome = outcome


def post(url: str, headers: Mapping[str, str], body: bytes) -> Reply:
    """Only the answer's status and Retry-After are read."""
    sent = {"Content-Type": "application/json", "User-Agent": "marketops", **headers}
    try:
        with _failures_named():
            request = httpx.Request("POST", url, headers=sent, content=body)
            answer, _body = asyncio.run(_answer_to(request, ANSWER_SECONDS_MAX))
    except NoAnswerError as error:
        return Reply(error.outcome)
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


def fetch(request: httpx.Request, seconds: float) -> tuple[int, bytes]:
    """The answer's status and body."""
    with _failures_named():
        answer, body = asyncio.run(_answer_to(request, seconds, with_body=True))
    return answer.status_code, body


@contextmanager
def _failures_named() -> Iterator[None]:
    try:
        yield
    except TimeoutError as error:
        raise NoAnswerError(AttemptOutcome.TIMED_OUT) from error
    except (ssl.SSLError, httpx.ConnectError) as error:
        outcome = AttemptOutcome.UNTRUSTED if _is_tls(error) else AttemptOutcome.UNREACHABLE
        raise NoAnswerError(outcome) from error
    except (httpx.InvalidURL, UnicodeError) as error:
        # A host label that starts with xn-- and is no Punycode.
        raise NoAnswerError(AttemptOutcome.UNREACHABLE) from error
    except (httpx.TransportError, OSError) as error:
        raise NoAnswerError(AttemptOutcome.BROKEN) from error


async def _answer_to(
    request: httpx.Request, seconds: float, *, with_body: bool = False
) -> tuple[httpx.Response, bytes]:
    # httpx's own timeouts start again at each byte, so a trickle would never end. A bare
    # transport, unlike a client, knows nothing of redirects, proxies or .netrc.
    async with (
        asyncio.timeout(seconds),
        httpx.AsyncHTTPTransport(verify=_trust(), trust_env=False) as transport,
        aclosing(await transport.handle_async_request(request)) as answer,
    ):
        body = bytearray()
        if with_body:
            async for piece in answer.aiter_raw():
                body += piece
                if len(body) > BODY_BYTES_MAX:
                    raise NoAnswerError(AttemptOutcome.BROKEN)
        return answer, bytes(body)


@cache
def _trust() -> ssl.SSLContext:
    """The machine's authorities, or those of SSL_CERT_FILE."""
    return ssl.create_default_context()


def _is_tls(error: BaseException | None) -> bool:
    while error and not isinstance(error, ssl.SSLError):
        error = error.__cause__ or error.__context__
    return error is not None
