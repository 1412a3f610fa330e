"""The demo's market, built in this process: real records of most resources."""

import json
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest import mock

import httpx
from django.db import connection
from django.test import Client

from clearing.settlement.domain import forecast
from marketops.access.actors import COMMAND_LINE
from marketops.api.resources import RESOURCES
from marketops.db import sql
from marketops.demo import cast
from marketops.demo import market as demo
from marketops.records import feed
from marketops.runtime.folder import DataFolder
from marketops.timekeeping import clock
from tests.support.callers import Caller
from tests.support.market import FRIDAY, THURSDAY, Market


class DemoMarket(Market):
    def __init__(self):
        # The route and body of each POST that built it.
        self.writes = []
        self._client = Client()
        # The demo and the API's examples name records by number, whatever tests ran before.
        for model in RESOURCES:
            if model._meta.managed and not model.objects.exists():
                sql.execute(f"ALTER TABLE {model._meta.db_table} ALTER id RESTART")
        clock.start(demo.first_instant(date.fromisoformat(THURSDAY)))
        with (
            TemporaryDirectory() as folder,
            mock.patch.object(httpx.HTTPTransport, "handle_request", self._answer),
        ):
            tokens = demo.Market("http://localhost", DataFolder(Path(folder))).credentials.tokens
        super().__init__(Caller(tokens["supervisor"]), Caller)
        self.brokers = {broker.code: Caller(tokens[broker.code]) for broker in cast.BROKERS}
        self._add_the_rarer_records()
        self.settle()

    def _add_the_rarer_records(self):
        ours, house, why = self["901"], self.house, {"reason": "A reason"}
        account, fund = {"account": "901-1001"}, cast.invented_cnpj(0)
        lot = {**account, "asset": "CAJU3", "quantity": 100}
        call = {**account, "instrument": house.rows("instruments/", kind="option")[0]["symbol"]}
        (desk,) = ours.rows("connections/", name="terminal-1")
        forward = self["902"].rows("positions/", kind="forward")[0]
        for caller, route, body in [
            (ours, "withdrawals/", lot),
            (ours, "movements/", {**lot, "to_carteira": "2390-6"}),
            (ours, "exercise-blocks/", {**call, "quantity": 100}),
            (self["902"], "forward-settlements/", {"position": forward["id"], "timing": "one_day"}),
            (self["904"], "member-changes/", {"clearing_member": "902", "first_day": "2026-03-20"}),
            (ours, "loan-changes/", {"loan": 2, "carteira": "2906-8"}),
            (house, "lending-bans/", {"participant": "904", **why}),
            (ours, "lending-access/", {"connection": desk["id"], **account}),
            (ours, "statement-choices/", {"investor": fund, "medium": "electronic"}),
            (house, "late-answers/", {"participant": "901", "settlement_date": FRIDAY, **why}),
            (ours, "cyclic-opt-outs/", why),
            (house, "special-accounts/", account),
            (ours, "restrictions/", account),
            (house, "access-measures/", {"participant": "903", "kind": "emergency", **why}),
            (house, "group-members/", {"investor": fund}),
        ]:
            caller.post(route, **body)
        ours.upload(b"%PDF-1.4 a contract", "transfer-documents/", "contract.pdf", transfer=2)
        ours.upload(b"allocation,account,quantity\n1,1001,100", "allocation-files/", dry_run=True)

    def rows_of(self, resource):
        return list(resource.rows(COMMAND_LINE).order_by("-pk")[:20])

    def settle(self):
        """Brings lazy rows up to date, so that a later read writes nothing."""
        for resource in RESOURCES.values():
            resource.rows(COMMAND_LINE).exists()
        forecast.narrow_watch_list(clock.now())
        feed.number_committed()
        connection.check_constraints()

    def _answer(self, request):
        address, body = request.url.raw_path.decode(), request.read()
        headers = dict(request.headers)
        headers.pop("content-length", None)
        kind = headers.pop("content-type", "")
        answer = self._client.generic(request.method, address, body, kind, headers=headers)
        if request.method == "POST" and kind == "application/json":
            self.writes.append((address.removeprefix("/api/v1/"), json.loads(body)))
        return httpx.Response(answer.status_code, content=answer.getvalue())
