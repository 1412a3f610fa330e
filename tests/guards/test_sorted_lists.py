"""A cursor must carry the value of every kind of field that a list sorts by."""

from urllib.parse import urlsplit

import pytest

from marketops.api.resources import RESOURCES


@pytest.mark.release
def test_every_list_pages_in_the_order_of_each_of_its_fields(demo_market):
    caller, tried, faults = demo_market.house, 0, []
    for resource in RESOURCES.values():
        route = f"{resource.path}/"
        if len(caller.get(route, page_size=2)["results"]) < 2:
            continue
        for name in resource.sortable_fields:
            both = caller.get(route, sort=f"-{name}", page_size=2)["results"]
            first = caller.get(route, sort=f"-{name}", page_size=1)
            second = caller.get(f"{route}?{urlsplit(first['next']).query}")
            tried += 1
            if first["results"] + second["results"] != both:
                faults.append((route, name))

    assert (tried > 500, faults) == (True, [])
