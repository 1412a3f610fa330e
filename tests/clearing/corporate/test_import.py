import json

from tests.support.callers import pick, problem


def listing(*rows, **options):
    usual = {
        "typeStock": "ON",
        "valueCash": "0,50",
        "corporateAction": "DIVIDENDO",
        "lastDatePriorEx": "17/12/2021",
        "quotedPerShares": "1",
    }
    return json.dumps({"page": {}, "results": [usual | row for row in rows]}, **options).encode()


def test_past_events_are_kept_and_coming_ones_wait_for_approval(desk):
    rows = [
        {},
        {},
        {"typeStock": "PN"},
        {
            "valueCash": "1.250,00",
            "quotedPerShares": "1000",
            "corporateAction": "JRS CAP PROPRIO",
            "lastDatePriorEx": "06/03/2026",
        },
    ]

    first = desk.house.upload(listing(*rows), asset="WEGE3")
    again = desk.house.upload(listing(*rows, indent=2), asset="WEGE3")

    assert first["counts"] == {"past_events": 2, "other_classes": 1, "awaiting_approval": 1}
    assert again["counts"] == {"unchanged": 3, "other_classes": 1}
    assert pick(desk.house.rows("corporate-actions/"), "kind", "amount", "status") == [
        *[("dividend", "0.50", "past")] * 2,
        ("interest_on_capital", "1.25", "pending"),
    ]


def test_a_bad_listing_names_its_cause_and_stores_nothing(desk):
    for content, asset, words in (
        (listing({}), "", "registered asset"),
        (listing({}), "WEGE4", "ON shares"),
        (listing({})[:-9], "WEGE3", "not a whole listing"),
        (listing({}, {"valueCash": "0.50"}), "WEGE3", "Event 2: valueCash"),
        (listing({}, {"quotedPerShares": "0"}), "WEGE3", "Event 2: quotedPerShares"),
        (listing({"lastDatePriorEx": "31/02/2021"}), "WEGE3", "lastDatePriorEx"),
        (listing({"corporateAction": "BONIFICACAO"}), "WEGE3", "corporateAction"),
    ):
        with problem(400, words):
            desk.house.upload(content, **({"asset": asset} if asset else {}))
    assert desk.house.rows("corporate-actions/") == []
