"""Every route that answers with a list is paged in the same way."""

from urllib.parse import urlsplit

from django.test import Client

from tests.guards.test_access import QUERIES
from tests.support.routes import routes


def may_be_a_list(route):
    if route.is_generated and (route.names_a_record or not route.pattern.endswith("/")):
        return False
    is_data = route.pattern.startswith("api/v1/") and route.pattern != "api/v1/schema/"
    return is_data and "GET" in route.methods


def test_every_list_takes_page_size(demo_market):
    client = Client(headers={"Authorization": f"Bearer {demo_market.house.token}"})
    lists, faults = set(), {}
    for route in filter(may_be_a_list, routes()):
        address = route.address() + QUERIES.get(route.pattern, "?")
        whole = client.get(address)
        if whole.get("Content-Type") != "application/json" or "results" not in whole.json():
            continue
        lists.add(route.pattern.removeprefix("api/v1/"))
        rows, first = whole.json()["results"], client.get(f"{address}&page_size=1").json()
        if first.get("results") != rows[:1]:
            faults[route.pattern] = first
        elif len(rows) > 1 and "next" in first:
            second = client.get(f"{route.address()}?{urlsplit(first['next']).query}").json()
            if second["results"] != rows[1:2]:
                faults[route.pattern] = second

    assert faults == {}
    assert lists >= {"accounts/", "events/", "parameters/", "search/", "books/<str:symbol>/tape/"}


def test_a_short_list_comes_whole_unless_it_is_paged(demo_market):
    def follow(link):
        return demo_market.house.get(f"rules/?{urlsplit(link).query}")

    whole = demo_market.house.get("rules/")

    assert (len(whole["results"]) > 100, whole["next"]) == (True, None)
    assert demo_market.house.rows("rules/", page_size=100) == whole["results"]

    second = follow(demo_market.house.get("rules/", page_size=100)["next"])
    assert follow(second["previous"])["results"] == whole["results"][:100]
