"""A program that uses release 1's names does the same as one that uses today's."""

import subprocess
import sys
from importlib import import_module

import pytest
from django.dispatch import receiver

from marketops.compat import moves
from marketops.dayend import steps
from marketops.timekeeping import clock
from tests.releases.python_names import SOURCE
from tests.support.market import MONDAY, TUESDAY


def test_an_old_module_name_gives_the_same_module():
    for old, new in moves.MODULES.items():
        assert import_module(old) is import_module(new), old


def test_a_name_that_never_existed_is_still_missing():
    with pytest.raises(ImportError):
        from clearing.allocation import workbench  # noqa: F401
    with pytest.raises(AttributeError, match="Workbench"):
        import_module("clearing.allocation.bench").Workbench  # noqa: B018


def test_the_engine_imports_by_its_old_names_without_django():
    program = "import sys, matching.engine.fixing as old; print(old.Depth, 'django' in sys.modules)"

    said = subprocess.check_output([sys.executable, "-c", program], cwd=SOURCE, text=True)

    assert said == "<class 'matching.engine.auction_price.Depth'> False\n"


def test_old_classes_members_and_keywords_allocate(market):
    from clearing.allocation.bench import Bench
    from clearing.allocation.fitness import Fitness

    from clearing.allocation import allocating
    from clearing.allocation.models import Allocation
    from marketops.access.actors import SYSTEM

    trade = market.trade("3", "72-1001", 100)
    bench = Bench(clock.now())
    (part,) = bench.lock(Allocation.objects.filter(side="buy"))
    bench.directory.load_codes(["3-1001"])
    share = allocating.Share(bench.directory.named("3-1001"), 100)

    (made,) = allocating.allocate(
        bench=bench, actor=SYSTEM, part=part, shares=[share], excuse=allocating.Excuse()
    )
    bench.tell("allocation.demanded", made)
    bench.flush()

    assert isinstance(bench.fitness, Fitness)
    assert [each["account"] for each in market.parts(trade)] == ["3-1001"]
    assert len(market.house.events("allocation.demanded")) == 1


def test_a_receiver_of_an_old_signal_is_called_after_ours(market):
    from clearing.custody.obligations import day_settled

    from clearing.settlement.models import SettlementDay

    heard = []

    @receiver(day_settled, sender=SettlementDay)
    def listen(day, **signal):
        heard.append(day.isoformat())

    try:
        market.add_option()
        market.trade("3-1001", "72-1001", 100, "0.50", "WEGEC100")
        market.go_to(TUESDAY, "19:00")
        assert day_settled.receivers[-1][1]() is listen
    finally:
        day_settled.disconnect(listen, sender=SettlementDay)

    assert heard == [TUESDAY]


def test_a_numbered_day_end_step_runs_where_its_number_put_it(market, monkeypatch):
    for place, name in ((82, "later"), (81, "sooner"), (5, "first")):
        monkeypatch.setitem(steps.STEPS, name, None)
        steps.day_end_step(place, name, name)(lambda night: 0)

    market.go_to(MONDAY, "21:00:01")

    ran = [each["name"] for each in market.house.rows("day-end-steps/")]
    after_margin = ran.index("margin") + 1
    assert (ran[0], ran[after_margin : after_margin + 3]) == (
        "first",
        ["sooner", "later", "concentration"],
    )
