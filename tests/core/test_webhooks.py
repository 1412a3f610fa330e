"""What a webhook is sent. The senders' turns are taken here, one by one."""

import json
import re
from datetime import datetime, timedelta
from types import SimpleNamespace

import psycopg
import pytest
from django.db import connection
from django.utils import timezone
from django.utils.http import http_date

from marketops.db import locks
from marketops.records import feed
from marketops.records.models import AuditEntry, EventPacket, IdempotencyKey
from marketops.webhooks import delivery, transport
from tests.support.callers import pick, problem
from tests.support.openapi import faults, webhook_message
from tests.support.receiver import receiving


@pytest.fixture
def receiver():
    with receiving() as running:
        yield running


@pytest.fixture
def wall(monkeypatch):
    """Stops the wall clock. Calling it lets some seconds pass."""
    time = SimpleNamespace(now=timezone.now())
    monkeypatch.setattr(timezone, "now", lambda: time.now)

    def advance(seconds):
        time.now += timedelta(seconds=seconds)
        return time.now

    return advance


class Hook:
    def __init__(self, market, url, participant="3", **terms):
        self.owner = market[participant] if participant else market.house
        self.address = market.house.post("webhook-addresses/", participant=participant, url=url)
        made = self.owner.post("webhooks/", url=url, **terms)
        self.id, self.secret = pick(made, "id", "secret")

    def send(self):
        # A turn ends by the clock, so a slow machine may need several.
        for _ in range(5):
            delivery.take_turn(self.id)

    def do(self, verb, **body):
        return self.owner.post(f"webhooks/{self.id}/{verb}/", **body)

    def state(self, *names):
        return pick(self.owner.get(f"webhooks/{self.id}/"), *names)

    def attempts(self, *names):
        return pick(self.owner.rows("webhook-attempts/", webhook=self.id), *names)


@pytest.fixture
def hook(market, receiver):
    return Hook(market, receiver.url, after=0)


@pytest.mark.parametrize("owner", ["3", "72", None])
def test_it_is_sent_exactly_its_owners_feed_in_order_and_signed(market, receiver, owner):
    hook = Hook(market, receiver.url, owner, after=0)
    market.match("10.00")
    orders = [{"action": "new", **market.terms("3", "buy", 100, "9.00")} for _ in range(260)]
    market["3"].post("orders/batch/", commands=orders)

    hook.send()

    shown = hook.owner.rows("events/")
    assert receiver.events() == shown
    assert len(receiver.received) == -(-len(shown) // 100)
    assert all(each.is_signed_with(hook.secret) for each in receiver.received)
    cursors = [pick(each.message, "after", "cursor") for each in receiver.received]
    assert [after for after, _ in cursors] == ["0", *(cursor for _, cursor in cursors[:-1])]
    assert hook.state("cursor") == shown[-1]["id"]
    described = webhook_message()
    schema = described["requestBody"]["content"]["application/json"]["schema"]
    assert faults(receiver.received[0].message, schema) == []
    assert all(each["name"] in receiver.received[0].headers for each in described["parameters"])


def test_without_a_cursor_it_starts_from_now_and_its_own_creation_greets_it(market, receiver):
    feed.number_committed()

    Hook(market, receiver.url).send()

    assert pick(receiver.events(), "kind") == ["webhook_address.allowed", "webhook.created"]


def test_a_failed_message_is_repeated_as_it_was_and_nothing_overtakes_it(
    market, hook, receiver, wall
):
    receiver.answers = [500]
    hook.send()
    market.buy("3", 100, "9.00")
    hook.send()
    assert len(receiver.received) == 1

    wall(1)
    hook.send()

    failed, repeated, later = receiver.received
    assert (repeated.body, repeated.headers["webhook-id"]) == (
        failed.body,
        failed.headers["webhook-id"],
    )
    assert int(repeated.headers["webhook-timestamp"]) == int(wall(0).timestamp())
    assert later.headers["webhook-id"] != failed.headers["webhook-id"]
    assert receiver.events(1) == market["3"].rows("events/")
    assert hook.attempts("outcome", "http_status") == [("refused", 500), *[("delivered", 204)] * 2]
    assert hook.state("failures", "retry_at") == (0, None)


@pytest.mark.long
def test_retries_back_off_by_the_wall_clock_and_stop_after_three_days(market, hook, receiver, wall):
    receiver.answers, pauses = [503] * 80, []
    hook.send()
    market.go_to("2026-03-02", "16:00")
    hook.send()
    assert len(receiver.received) == 1

    while retry_at := hook.state("retry_at"):
        pauses.append((datetime.fromisoformat(retry_at) - wall(0)).total_seconds())
        wall(pauses[-1])
        delivery.take_turn(hook.id)

    assert pauses == [1, 5, 30, 120, 600, 1800, *[3600] * 73]
    assert hook.state("status", "cursor") == ("failed", 0)
    assert pick(market["3"].events("webhook.failed"), "id") == [hook.id]

    wall(8 * 24 * 3600)
    hook.do("resume")
    hook.send()
    assert receiver.events(80) == market["3"].rows("events/")
    assert set(hook.attempts("outcome")) == {"delivered"}, "a week's attempts are kept"


def test_a_receiver_that_is_gone_stops_its_webhook_until_it_is_resumed(
    market, hook, receiver, wall
):
    receiver.answers = [410]
    hook.send()
    wall(3600)
    hook.send()

    assert (hook.state("status", "retry_at"), len(receiver.received)) == (("gone", None), 1)
    assert pick(market["3"].events("webhook.gone"), "id") == [hook.id]

    hook.do("resume")
    hook.send()
    assert receiver.events(1) == market["3"].rows("events/")


@pytest.mark.parametrize(
    ("asked", "pause"),
    [("90", 90), ("in ten minutes", 600), ("9" * 400, 86_400), ("0", 1), ("-5", 1), ("soon", 1)],
    ids=lambda value: str(value)[:14],
)
def test_retry_after_lengthens_the_pause_up_to_a_day(hook, receiver, wall, asked, pause):
    now = wall(-wall(0).microsecond / 10**6)
    header = http_date(now.timestamp() + 600) if asked == "in ten minutes" else asked
    receiver.answers = [lambda handler: handler.answer(429, **{"Retry-After": header})]

    hook.send()

    assert datetime.fromisoformat(hook.state("retry_at")) == now + timedelta(seconds=pause)


def test_a_withdrawn_address_is_not_connected_to(market, hook, receiver):
    market.house.post(f"webhook-addresses/{hook.address['id']}/withdraw/", reason="Moved")

    hook.send()

    assert receiver.connections == 0
    assert (hook.state("status"), hook.attempts("outcome")) == ("barred", ["barred"])
    assert len(market.house.rows("audit-entries/", action="webhook.barred")) == 1
    with problem(403, "Ask a supervisor"):
        hook.do("resume")

    market.house.post("webhook-addresses/", participant="3", url=receiver.url)
    hook.do("resume")
    hook.send()
    assert receiver.events() == market["3"].rows("events/")


def test_it_can_be_paused_resumed_rewound_and_ended(market, hook, receiver):
    hook.do("pause")
    hook.send()
    assert receiver.connections == 0

    hook.do("resume")
    hook.send()
    hook.do("rewind", after=receiver.events()[2]["id"])
    hook.send()
    assert receiver.events(1) == market["3"].rows("events/")[3:]
    with problem(400, "after", "has not reached"):
        hook.do("rewind", after=10**30)

    hook.do("end")
    hook.send()
    assert len(receiver.received) == 2
    for verb in ("pause", "resume", "rotate-secret", "end"):
        with problem(409):
            hook.do(verb)


@pytest.mark.parametrize(("verb", "body"), [("rewind", {"after": 1}), ("pause", {})])
def test_what_its_owner_does_while_a_message_is_under_way_stands(
    market, hook, receiver, monkeypatch, verb, body
):
    real, pending = transport.post, [verb]

    def post(*message):
        if pending:
            hook.do(pending.pop(), **body)
        return real(*message)

    monkeypatch.setattr(transport, "post", post)
    hook.send()

    if verb == "rewind":
        assert [each.message["after"] for each in receiver.received] == ["0", "1"]
    else:
        assert hook.state("status", "cursor") == ("paused", receiver.events()[-1]["id"])
        assert len(receiver.received) == 1


def test_a_sender_that_dies_after_sending_leaves_the_same_message_for_the_next(
    hook, receiver, monkeypatch
):
    def die(*attempt):
        raise SystemExit

    with monkeypatch.context() as patch:
        patch.setattr(delivery, "_record", die)
        with pytest.raises(SystemExit):
            hook.send()
    hook.send()

    first, second = receiver.received
    assert (first.body, first.headers["webhook-id"]) == (second.body, second.headers["webhook-id"])


def test_a_second_sender_leaves_a_webhook_to_the_first(hook, receiver):
    place = {name: connection.get_connection_params()[name] for name in ("host", "user", "dbname")}
    with psycopg.connect(port=5432, **place) as first:
        first.execute("SELECT pg_advisory_xact_lock(%s, %s)", [locks.Lock.WEBHOOK.value, hook.id])
        hook.send()
        assert receiver.connections == 0

    hook.send()
    assert receiver.connections == 1


def test_a_rotated_secret_signs_beside_the_new_one_for_a_while(market, hook, receiver, wall):
    def signers():
        market.buy("3", 100, "9.00")
        hook.send()
        return [receiver.received[-1].is_signed_with(each) for each in secrets]

    secrets = [hook.secret, hook.do("rotate-secret")["secret"]]
    wall(24 * 3600 - 1)
    assert signers() == [True, True]
    wall(1)
    assert signers() == [False, True]

    secrets.append(hook.do("rotate-secret", overlap_hours=0)["secret"])
    assert signers() == [False, False, True]


def test_a_secret_is_shown_once_and_kept_in_no_record(market, receiver, sign_in):
    broker = market["3"]
    market.house.post("webhook-addresses/", participant="3", url=receiver.url)

    def twice(route, body):
        return [broker.send("POST", route, body, Idempotency_Key=route).body for _ in range(2)]

    made = twice("webhooks/", {"url": receiver.url})
    record = f"webhooks/{made[0]['id']}/"
    rotated = twice(f"{record}rotate-secret/", {})
    chief = sign_in("chief")
    pages = [chief.get(f"/{record}"), chief.get(f"/admin/webhooks/webhook/{made[0]['id']}/change/")]
    kept = [page.content.decode() for page in pages] + [broker.get(record)]
    kept += broker.download("webhooks.csv")
    broker.post(f"{record}end/")
    kept += [list(each.objects.values()) for each in (AuditEntry, IdempotencyKey, EventPacket)]

    assert [bool(each["secret"]) for each in made + rotated] == [True, False, True, False]
    assert [page.status_code for page in pages] == [200, 200]
    assert "whsec_" not in json.dumps(kept, default=str)


def test_others_can_neither_see_nor_touch_it(market, hook):
    hook.send()

    assert [market["72"].rows(route) for route in ("webhooks/", "webhook-attempts/")] == [[], []]
    with problem(404):
        market["72"].post(f"webhooks/{hook.id}/rotate-secret/")


def test_staff_allow_and_subscribe_in_the_browser(market, receiver, sign_in):
    form = {"participant": "3", "url": receiver.url}
    sign_in("chief").post("/admin/webhooks/webhookaddress/do/allow/", form)
    clerk = sign_in("clerk", "3")

    page = clerk.post("/webhooks/new/", {"url": receiver.url}).content.decode()
    [webhook] = market["3"].rows("webhooks/")
    delivery.take_turn(webhook["id"])

    assert receiver.received[0].is_signed_with(re.search(r"whsec_[^<]+", page)[0])
    assert b"Delivered" in clerk.get(f"/webhooks/{webhook['id']}/").content
