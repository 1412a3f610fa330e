"""The table of events, held to the source and to the document. conftest.py holds it to the feed."""

import re
from collections import Counter

import pytest

from marketops.api.openapi.event_kinds import families
from marketops.records import feed
from marketops.timekeeping import clock
from tests.support.events import mismatches
from tests.support.needs import ROOT
from tests.support.openapi import faults

# Subjects that the source puts together, and the text that does so.
COMPUTED = {
    "fx_payment": 'f"fx_{kind}"',
    **dict.fromkeys(("volatility", "pivot"), "{row._meta.model_name}."),
}
TRIPPED = {"id": 1, "instrument": "WEGE3", "counter": "fills"}
PAID = {"id": 1, "asset": "LTN", "unit_amount": "1000.00"}


@pytest.fixture(scope="module")
def source():
    packages = (ROOT / name for name in ("marketops", "clearing", "matching"))
    texts = (file.read_text() for package in packages for file in package.rglob("*.py"))
    return "".join(text for text in texts if re.search(r"\bfeed\b|\.publish\(", text))


def test_no_kind_has_two_rows():
    counts = Counter(kind for family in families() for kind in family.kinds)

    assert [kind for kind, count in counts.items() if count > 1] == []


def test_every_kind_written_in_a_call_to_the_feed_has_a_row(source):
    calls = re.findall(r'feed\.\w+\(\s*(?:[\w.]+,\s*)?f?"(\w+\.)(\w+(?="))?', source)
    kinds = {kind for family in families() for kind in family.kinds}
    # A computed verb is matched by its subject alone.
    known = kinds | {f"{kind.partition('.')[0]}." for kind in kinds}

    assert {("participant.", "registered"), ("order.", "")} < set(calls)
    assert {subject + verb for subject, verb in calls} - known == set()


def test_no_row_is_absent_from_the_source(source):
    written = set(re.findall(r'"(\w+(?:\.\w*)?)["{]', source))
    written |= {subject for subject, text in COMPUTED.items() if text in source}

    absent = [
        f"{family.name}: {subject}"
        for family in families()
        for subject in family.subjects
        if not written & {subject, f"{subject}.", *(f"{subject}.{verb}" for verb in family.verbs)}
    ]

    assert absent == []


@pytest.mark.parametrize(
    ("kind", "data", "said"),
    [
        ("protection.melted", TRIPPED, "no row has the kind protection.melted"),
        ("protection.tripped", {**TRIPPED, "by": 1}, "row ProtectionTripped needs the key `by`"),
        ("protection.tripped", {**TRIPPED, "id": "1"}, "another type than integer for `id`"),
        ("protection.tripped", {**TRIPPED, "id": None}, "needs `id|null`"),
        ("protection.tripped", {"id": 1, "instrument": "WEGE3"}, "needs `counter?`"),
        ("bond_payment.paid", {**PAID, "unit_amount": "all"}, "another type than decimal"),
        ("clock.moving", {"until": "2026-03-02"}, "another type than time"),
        ("file.imported", {"id": 1, "kind": "trades", "trades": "2"}, "another type than integer"),
        ("book.implied", {"instrument": "X", "bid": {"price": "1"}, "ask": None}, "EventLevel"),
    ],
)
def test_an_event_unlike_its_row_is_told_what_the_row_needs(kind, data, said):
    [found] = mismatches(kind, data)

    assert said in found


def test_what_a_test_publishes_is_checked(db, event_check):
    feed.announce(clock.now(), "etf_index.set", {"etf": 11})

    assert event_check.take() == [
        "for etf_index.set, row EtfIndex needs another type than text for `etf`, which is 11"
    ]


@pytest.mark.parametrize("holder", ["FeedPage", "WebhookMessage"])
@pytest.mark.parametrize(
    ("kind", "data", "fits"),
    [
        ("protection.tripped", TRIPPED, True),
        ("protection.tripped", {**TRIPPED, "newer_key": 1}, True),
        ("newer.kind", PAID, True),
        ("protection.tripped", PAID, False),
    ],
)
def test_the_document_goes_by_the_kind_and_leaves_room_for_more(db, holder, kind, data, fits):
    event = {"id": 1, "cursor": "1", "at": "2026-03-02T10:00:00-03:00", "participant": None}
    results = {"$ref": f"#/components/schemas/{holder}/properties/results"}

    assert (faults([{**event, "kind": kind, "data": data}], results) == []) is fits
