"""Schemathesis makes requests from our OpenAPI document, valid and not. None may crash."""

import json
from contextlib import suppress
from functools import cache
from random import Random
from zlib import crc32

import hypothesis
import pytest
import requests
import schemathesis
from django.test import Client
from hypothesis.errors import Unsatisfiable

from tests.guards.fuzzing import EFFORT, SEED, trial
from tests.support.openapi import document, documented_path
from tests.support.outsider import example
from tests.support.routes import routes

CASES = 3 * EFFORT


@cache
def schema():
    return schemathesis.openapi.from_dict(document())


def generated(operation, mode):
    cases = []

    @hypothesis.seed(SEED)
    @hypothesis.settings(
        max_examples=CASES,
        database=None,
        deadline=None,
        phases=[hypothesis.Phase.generate],
        suppress_health_check=list(hypothesis.HealthCheck),
    )
    @hypothesis.given(operation.as_strategy(mode))
    def collect(case):
        cases.append(case)

    # A route without parameters has no invalid request.
    with suppress(Unsatisfiable, schemathesis.core.control.SkipTest):
        collect()
    return cases


def prepared(case):
    kwargs = case.as_transport_kwargs(base_url="http://localhost")
    return requests.Request(**kwargs).prepare()


def requests_for(route, method, demo_market, chance):
    """Each as it was generated, and again among real records, so that it gets past the lookups."""
    operation = schema()[documented_path(route)][method]
    rows = demo_market.rows_of(route.resource) if route.names_a_record else []
    real = [body for address, body in demo_market.writes if f"api/v1/{address}" == route.pattern]
    for mode in schemathesis.GenerationMode:
        for case in generated(operation, mode):
            request = prepared(case)
            kind = request.headers.get("Content-Type", "")
            yield request.path_url, request.body or b"", kind
            address = route.address(chance.choice(rows) if rows else None)
            if isinstance(case.body, dict) and kind == "application/json":
                usual = chance.choice(real or [example(route, method)])
                for name in chance.sample(sorted(case.body), min(len(case.body), 2)):
                    yield address, json.dumps(usual | {name: case.body[name]}), kind
            elif rows:
                yield address + "".join(request.path_url.partition("?")[1:]), b"", kind


def share_of(route, method):
    """The kit makes every resource's reads from the same code, so the gate tries only some."""
    if method != "GET":
        return "writes"
    is_tried = not route.is_generated or crc32(route.pattern.encode()) % 5 == 0
    return "reads" if is_tried else "further reads"


@pytest.mark.parametrize(
    "share",
    ["writes", *(pytest.param(it, marks=pytest.mark.release) for it in ("reads", "further reads"))],
)
def test_no_generated_request_crashes_or_hangs(demo_market, share):
    table = [
        (route, method)
        for route in routes()
        for method in route.methods
        if route.pattern.startswith("api/v1/")
        and route.pattern != "api/v1/schema/"
        and share_of(route, method) == share
    ]
    chance, statuses, crashes = Random(SEED), [], []
    for route, method in table:
        for address, body, kind in requests_for(route, method, demo_market, chance):
            token = chance.choice([demo_market.house, demo_market["901"]]).token
            client = Client(headers={"Authorization": f"Bearer {token}"})
            try:
                with trial():
                    answer = client.generic(method, address, body, kind)
                    answer.getvalue()
                statuses.append(answer.status_code)
                assert answer.status_code < 500
            except Exception as error:
                crashes.append(f"{error!r:.300} on {address:.300} {body!r:.500}")

    assert not crashes, "\n".join(crashes)
    assert min(statuses) < 300
    assert 400 in statuses
