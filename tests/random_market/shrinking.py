"""Shortening the requests that led to a fault, by leaving out all that it does not need."""

import re
from itertools import count

from tests.random_market.requests import as_lines
from tests.random_market.sandbox import replay

SYMBOL_OR_ACCOUNT = re.compile(r'"([A-Z]{3}[A-Z0-9]+|\d+-\w+)[/"]')


def shrink(requests, cause, replays_max):
    """Gives the shortest list found that has a fault of that cause, with the ids of its own run.

    Whole topics go first, since each saves many replays. Then stretches go, ever shorter ones.
    """
    replays, shortest = count(), requests

    def fails(fewer):
        nonlocal shortest
        if next(replays) >= replays_max:
            return False
        fault, sent = replay(fewer)
        if is_same := fault is not None and fault.cause == cause:
            shortest = sent
        return is_same

    for topic in _topics(requests):
        fewer = [each for each in requests if topic not in _topics([each])]
        if len(fewer) < len(requests) and fails(fewer):
            requests = fewer
    size = max(len(requests) // 4, 1)
    while size:
        before = len(requests)
        for end in range(before, 0, -size):
            if fails(fewer := requests[: max(end - size, 0)] + requests[end:]):
                requests = fewer
        # Leaving one out may have made a later one needless.
        size = size // 2 or int(len(requests) < before)
    return shortest


def _topics(requests):
    areas = sorted({each.area for each in requests} - {""})
    return areas + sorted(set(SYMBOL_OR_ACCOUNT.findall(as_lines(requests))))
