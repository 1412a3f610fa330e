from datetime import datetime, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from marketops.timekeeping import catch_up
from marketops.timekeeping.sweep import JUST_AFTER
from tests.support.market import START

MINUTES = st.integers(0, 20 * 24 * 60).map(lambda count: timedelta(minutes=count))


@pytest.mark.django_db
@settings(deadline=None, derandomize=True)
@given(MINUTES, MINUTES, st.lists(MINUTES, min_size=1))
def test_limits_only_move_later_keep_their_order_and_wait_for_the_resumption(offset, gap, later):
    began_at = datetime.fromisoformat(START) + offset
    plan = catch_up.plan(began_at, began_at + gap, None)
    limits = sorted(began_at + each for each in later)

    moved = [plan.moved(each) for each in limits]

    assert plan.pace <= catch_up.USUAL_PACE
    assert moved == sorted(moved)
    for old, new in zip(limits, moved, strict=True):
        assert new >= max(old, plan.resumes_at)
        assert plan.moved(old - 2 * JUST_AFTER) == new - 2 * JUST_AFTER
    assert plan.moved(began_at - timedelta(seconds=1)) == began_at - timedelta(seconds=1)
