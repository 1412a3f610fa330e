import json
import logging

import pytest
from django.test import Client
from prometheus_client.parser import text_string_to_metric_families

from marketops.db import locks
from marketops.monitoring import health
from marketops.monitoring.logs import Formatter
from marketops.timekeeping import clock
from tests.support.market import MONDAY


def scrape(caller):
    answer = Client().get("/metrics", headers={"Authorization": f"Bearer {caller.token}"})
    if answer.status_code != 200:
        return answer.status_code
    samples = [
        each for family in text_string_to_metric_families(answer.text) for each in family.samples
    ]
    return lambda name, **labels: sum(
        each.value
        for each in samples
        if each.name == f"marketops_{name}" and labels.items() <= each.labels.items()
    )


def test_metrics_show_the_journals_lag_orders_and_overdue_deadlines(market, loop):
    market.go_to(MONDAY, "16:50")
    calm = scrape(market.house)
    loop.stopped = True
    market.buy("3", 100, "9.00")
    clock.step_to(clock.now().replace(minute=57))

    behind = scrape(market.house)
    loop.drain()

    assert (calm("journal_pending"), calm("overdue_deadlines")) == (0, 0)
    assert (behind("journal_pending"), behind("overdue_seconds")) == (1, 120)
    assert behind("journal_lag_seconds") > calm("journal_lag_seconds")
    orders = [each("request_seconds_count", kind="order") for each in (calm, behind)]
    assert orders[1] - orders[0] == 1
    assert scrape(market["3"]) == 403


def test_a_worker_is_up_while_it_beats_or_is_deep_in_a_job(market):
    def up():
        found = scrape(market.house)
        return found("up", part="files_worker"), found("up", part="webhooks_worker")

    assert up() == (0, 0)
    health.beat(health.WEBHOOKS)
    assert up() == (0, 1)
    with locks.owning(locks.Lock.IMPORT_JOB, 7):
        assert up() == (1, 1)


def test_a_request_is_logged_by_its_route_under_the_id_that_its_answer_has(market, caplog):
    caplog.set_level(logging.INFO, "marketops")
    caplog.handler.setFormatter(Formatter())

    answer = market["3"].send("GET", "investors/52998224725/")

    line = json.loads(caplog.text.splitlines()[-1])
    assert (line["request_id"], line["status"]) == (answer.headers["X-Request-ID"], 404)
    assert line["route"] == "api/v1/investors/<str:name>/"
    assert "52998224725" not in caplog.text


@pytest.mark.parametrize(
    ("text", "private"),
    [
        ("Key (document)=({}) exists", "52998224725"),
        ("for {}.", "529.982.247-25"),
        ("for {}", "12.ABC.345/01DE-35"),
        ("for {}", "11222333000181"),
        ("Internal Server Error: /investors/{}/", "123456"),
        ("Bearer {}", "mo_" + "a-B_" * 11),
        ("Cannot connect to redis://{}@broker:6379", ":hunter2"),
    ],
)
def test_an_errors_text_is_logged_without_what_is_private(text, private):
    error = ValueError(text.format(private))
    record = logging.makeLogRecord({"msg": "failed", "exc_info": (ValueError, error, None)})

    logged = json.loads(Formatter().format(record))["message"]

    assert logged == f"failed\nValueError: {text.format('[hidden]')}"
