"""Webhooks through beat, the broker and the real worker."""

import threading

import pytest

from tests.support.callers import pick
from tests.support.market import START, TUESDAY, at
from tests.support.receiver import receiving
from tests.support.stack import eventually


@pytest.mark.release
def test_a_silent_receiver_holds_up_nobody_and_a_killed_worker_loses_nothing(installation):
    released = threading.Event()
    with installation.sandbox(START), receiving() as silent, receiving() as prompt:
        market = installation.market().populate()
        silent.answers = [lambda handler: released.wait(300)] * 100
        for code, receiver in (("72", silent), ("3", prompt)):
            market.house.post("webhook-addresses/", participant=code, url=receiver.url)
        market["72"].post("webhooks/", url=silent.url, after=0)
        eventually(lambda: silent.received)

        market["3"].post("webhooks/", url=prompt.url, after=0)
        assert market.match("10.00")["status"] == "filled"
        market.house.put("clock/", now=at(TUESDAY, "14:59:58"), running=True)
        eventually(lambda: "allocations.swept" in pick(prompt.events(), "kind"))
        market.house.put("clock/", running=False)
        assert pick(market["72"].rows("webhooks/"), "cursor") == [0]

        installation.child("webhooks@").kill()
        silent.answers.clear()
        released.set()

        for code, receiver in (("72", silent), ("3", prompt)):
            shown = market[code].rows("events/")
            eventually(lambda receiver=receiver, last=shown[-1]: last in receiver.events(), 180)
            assert list({each["id"]: each for each in receiver.events()}.values()) == shown
        assert silent.received[0].body == silent.received[1].body
