"""Gives each request an id, times it, and logs it."""

import logging
import re
import secrets
import time
from collections.abc import Callable
from functools import partial

from django.http import HttpRequest, HttpResponse
from prometheus_client import Histogram

from marketops.monitoring.logs import request_id
from marketops.web import attempts

PROXYS_ID = re.compile(r"[A-Za-z0-9-]{16,64}")
SECONDS = (0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 30)
LATENCY = Histogram(
    "marketops_request_seconds", "From request to answer.", ["kind", "status"], buckets=SECONDS
)

logger = logging.getLogger(__name__)


def middleware(
    respond: Callable[[HttpRequest], HttpResponse],
) -> Callable[[HttpRequest], HttpResponse]:
    def observed(request: HttpRequest) -> HttpResponse:
        given = request.META.get("HTTP_X_REQUEST_ID", "")
        own_id = given if PROXYS_ID.fullmatch(given) else secrets.token_hex(16)
        vars(request)["id"] = own_id
        reset, started = request_id.set(own_id), time.perf_counter()
        try:
            response = respond(request)
        finally:
            request_id.reset(reset)
        if attempt := attempts.current.get():
            attempt.record = partial(_record, request, response.status_code, attempt.arrived)
        else:
            _record(request, response.status_code, started)
        response.headers["X-Request-ID"] = own_id
        return response

    return observed


def _record(request: HttpRequest, status: int, started: float) -> None:
    seconds = time.perf_counter() - started
    # The route, not the address, which may hold an investor's document.
    route = request.resolver_match.route if request.resolver_match else ""
    LATENCY.labels(_kind(request, route), f"{status // 100}xx").observe(seconds)
    facts = {
        "method": request.method,
        "route": route,
        "status": status,
        "ms": round(seconds * 1000),
    }
    logger.info("request", extra={"facts": facts, "request": request})


def _kind(request: HttpRequest, route: str) -> str:
    if route.startswith("api/v1/orders/") and request.method != "GET":
        return "order_batch" if route.endswith("batch/") else "order"
    if route == "api/v1/events/":
        return "feed"
    return "api" if route.startswith("api/") else "page"
