"""A broker's system that repeats a request, with its key, until it has a final answer."""

import time
from collections import Counter
from contextlib import suppress
from itertools import count

import httpx
from django.urls import resolve

from tests.support.callers import HttpCaller, pick

PATIENCE_SECONDS = 180


class Receipts:
    """What the product has acknowledged, and what it took to get there."""

    def __init__(self):
        self.keys = count()
        self.writes = []
        self.repeats = []

    def by_operation(self):
        """How often each operation was acknowledged. A batch counts as its commands."""
        counts = Counter()
        for route, body in self.writes:
            if route == "orders/batch/":
                counts["order.enter"] += sum("id" in result for result in body["results"])
            else:
                counts[resolve(f"/api/v1/{route}").func.view_class.operation.code] += 1
        return counts


class Persistent(HttpCaller):
    """`addresses` gives the web servers' addresses of the moment, which it takes in turn."""

    def __init__(self, token, addresses, receipts):
        super().__init__(token, addresses()[0])
        self.addresses, self.receipts = addresses, receipts

    def send(self, method, route, body=None, **headers):
        key, deadline = next(self.receipts.keys), time.monotonic() + PATIENCE_SECONDS
        if method != "GET":
            headers["Idempotency_Key"] = str(key)
        for attempt in count():
            addresses, answer = self.addresses(), None
            self.http.base_url = addresses[(key + attempt) % len(addresses)]
            with suppress(httpx.TransportError):
                answer = super().send(method, route, body, **headers)
            if answer and _is_final(answer):
                break
            assert time.monotonic() < deadline, f"{method} {route} was last answered {answer}"
            time.sleep(0.1)
        if attempt and method != "GET":
            self.receipts.repeats.append("Idempotent-Replayed" in answer.headers)
        if method in ("POST", "PATCH") and answer.status < 300:
            self.receipts.writes.append((route, answer.body))
        return answer


def _is_final(answer):
    orders = [each for each in answer.body.get("results", []) if "client_order_id" in each]
    return answer.status not in (202, 429, 503) and "pending" not in pick(orders, "status")
