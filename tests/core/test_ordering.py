"""What runs first is declared, and does not follow from the order of imports."""

import pkgutil
from datetime import datetime
from math import inf

from django import dispatch

from marketops.dayend.steps import STEPS
from marketops.signals import Signal
from marketops.timekeeping import clock, sweep
from tests.releases import python_names
from tests.support.market import START


def are_distinct(places):
    return len(set(places) - {inf}) == len(places)


def test_every_deadline_and_day_end_step_has_a_place_of_its_own():
    assert are_distinct([each.place for each in sweep.DEADLINES])
    assert are_distinct([each.place for each in STEPS.values()])


def test_receivers_that_share_a_signal_each_have_a_place_of_their_own():
    things = map(pkgutil.resolve_name, python_names.public_names())
    signals = [each for each in things if isinstance(each, dispatch.Signal)]
    shared = [signal for signal in signals if len(signal.receivers) > 1]

    assert len(shared) >= 8
    for signal in shared:
        # A receiver is connected once for each sender that it listens to.
        places = {receiver(): signal.places[key] for key, receiver, *_ in signal.receivers}
        assert are_distinct(list(places.values())), places


def test_receivers_run_by_place_and_those_without_one_follow():
    signal = Signal()
    receivers = {name: lambda name=name, **signal: name for name in ("none", "second", "first")}
    signal.connect(receivers["none"])
    dispatch.receiver(signal, place=20)(receivers["second"])
    dispatch.receiver(signal, place=10)(receivers["first"])

    assert [answer for _receiver, answer in signal.send(None)] == ["first", "second", "none"]


def test_deadlines_that_tie_run_by_place(db, monkeypatch):
    monkeypatch.setattr(sweep, "DEADLINES", [])
    now, ran = datetime.fromisoformat(START), []
    clock.start(now)

    def declare(name, **place):
        sweep.deadline(name, name, lambda: None if name in ran else now, **place)(
            lambda now: ran.append(name)
        )

    declare("none")
    declare("second", place=20)
    declare("first", place=10)
    sweep.run_due()

    assert ran == ["first", "second", "none"]
