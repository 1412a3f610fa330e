"""A broker that joins the demo market last, and so is a party to nothing in it.

What it may see is stated here, apart from the product's scopes, so that a wrong scope shows.
"""

import csv
import io
import json
import re
from urllib.parse import unquote

from django.db.models import Q
from django.test import Client
from python_calamine import CalamineWorkbook

from marketops.access.actors import COMMAND_LINE
from marketops.api.resources import RESOURCES
from marketops.demo import cast
from tests.support.openapi import documented_path, operations
from tests.support.stand_ins import stand_in

CODE = "777"
# Reference and market data. Every row of any other resource is somebody's own.
SHARED = dict.fromkeys(
    [
        *("participants", "calendar-overrides", "parameter-changes", "day-ends", "instruments"),
        *("prices", "risk-terms", "cut-off-moves", "statistics", "settlement-prices", "banks"),
        *("contracts", "rates", "bond-payments"),
        *("otc-participants", "otc-assets", "otc-result-files", "lending-terms", "lending-fees"),
        *("lending-open-positions", "settlement-days", "trading-fees", "defaulters", "baskets"),
        *("strategy-trades", "quote-requests", "rlp-reports"),
        *("extraordinary-holidays", "listings", "auctions", "auction-requests", "index-values"),
        *("interventions", "tokens", "token-sessions", "bidder-certifications"),
        *("delivery-terms", "warehouses", "etf-indices"),
        *("direct-offerings", "controls", "registrars"),
        *("option-classes", "volatilities", "pivots", "series-delistings"),
        *("forward-rates", "financing-offers", "financing-auctions"),
        "syndicate-members",
    ],
    Q(pk__isnull=False),
) | {
    "loan-offers": Q(counterparty=None, status="open"),
    "corporate-actions": Q(status="applied"),
    "corporate-action-steps": Q(event__status="applied"),
    "corporate-action-overrides": Q(event__status="applied"),
    **dict.fromkeys(["notices", "tender-offers", "offerings"], Q(published_at__isnull=False)),
    "adjustments": Q(account=None),
    "register-changes": ~Q(register="investor"),
    "token-notices": Q(audiences__contains=["public"]),
}
# The demo's accounts, investors, order names, staff and webhook.
SECRETS = re.compile(
    r"\b90[1-5](?:-(?:[0-9]{4}|capture|error)|\.(?:PO|IN|C1|SL))\b|DEMO[0-9]{4}|DE\.MO[0-9]"
    rf"|Fundo (?:{'|'.join(cast.FUND_NAMES)})|sim-[A-Z]{{4}}|an-iceberg|broker-90|OP901"
    r"|broker\.example"
)
LINK = re.compile(r'href="/([a-z-]+)/([^/"]+)/')
# From the names in the API's examples to the demo's.
RENAMED = {
    "3": "901",
    "72": "902",
    "3-1001": "901-1001",
    "72-1001": "902-1001",
    "WEGE3": "CAJU3",
    "52998224725": cast.invented_cnpj(0),
}


class Outsider:
    def __init__(self, demo_market, sign_in):
        self.private, self.shared = {}, {}
        for resource in RESOURCES.values():
            if resource.path not in SHARED and not resource.model.objects.exists():
                stand_in(resource.model)
        for resource in RESOURCES.values():
            rows = resource.rows(COMMAND_LINE).prefetch_related(None).order_by("pk")
            shared = SHARED.get(resource.path, Q(pk__in=[]))
            self.shared[resource.path] = rows.filter(shared).first()
            self.private[resource.path] = {
                resource.name_of(row): row for row in rows.exclude(shared)
            }
        # With every role, so that it is the scopes that refuse it.
        self.caller = demo_market.add_broker(CODE, accounts=["1001"])
        demo_market.house.post(
            "otc-participants/", participant=CODE, families=["front", "back"], segments=["private"]
        )
        self.api = Client(headers={"Authorization": f"Bearer {self.caller.token}"})
        self.browser = sign_in("outsider", CODE)
        demo_market.settle()

    def a_private_row(self, resource):
        return next(iter(self.private[resource.path].values()), None)

    def send(self, route, method, address):
        if route.door != "api":
            return self.browser.generic(method, address)
        body = "" if method == "GET" else json.dumps(example(route, method))
        return self.api.generic(method, address, body, "application/json")

    def leaks_in(self, answer, asked=""):
        """Secrets that it did not itself send, and links to private records."""
        text = text_of(answer)
        links = [
            f"{path}/{name}"
            for path, name in LINK.findall(text)
            if unquote(name) in self.private.get(path, ())
        ]
        return sorted({*links, *(each for each in SECRETS.findall(text) if each not in asked)})


def example(route, method):
    """The API's own example of the route's body, about the demo's records."""
    operation = operations().get((method, documented_path(route)), {})
    content = operation.get("requestBody", {}).get("content", {})
    text = json.dumps(content.get("application/json", {}).get("example", {}))
    return json.loads(re.sub(r'"([^"]*)"', lambda each: f'"{RENAMED.get(each[1], each[1])}"', text))


def content_of(answer):
    """A streamed answer can be read only once."""
    if "whole" not in vars(answer):
        answer.whole = answer.getvalue()
    return answer.whole


def table_of(answer):
    content = content_of(answer)
    if content.startswith(b"PK"):
        return CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_index(0).to_python()
    return list(csv.reader(io.StringIO(content.decode("utf-8-sig"))))


def text_of(answer):
    if "spreadsheet" in answer.get("Content-Type", ""):
        return str(table_of(answer))
    return content_of(answer).decode(errors="replace")
