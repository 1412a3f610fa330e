"""A client that openapi-python-client makes from the served document, against a real server."""

import os
import subprocess
import venv

import httpx
import pytest

from tests.support.market import START

# It needs an older httpx than ours, so it cannot be in the `dev` extra.
GENERATOR = "openapi-python-client==0.29.1"
BROKERS_PROGRAM = """
import importlib, pkgutil, sys
import venue
from venue import AuthenticatedClient, models
from venue.api.events import events_retrieve
from venue.api.orders import orders_create, orders_retrieve, orders_xlsx

for module in pkgutil.walk_packages(venue.__path__, "venue."):
    importlib.import_module(module.name)

client = AuthenticatedClient(sys.argv[1], sys.argv[2], httpx_args={"trust_env": False})
body = models.OrderInput(
    client_order_id="generated", instrument="WEGE3", side=models.OrderInputSide.BUY,
    quantity=100, price="10.00", account="3-1001",
)
order = orders_create.sync(client=client, body=body)
assert orders_retrieve.sync(id=order.id, client=client).status is models.OrderStatus.FILLED
assert orders_xlsx.sync(client=client).payload.read(2) == b"PK"

events = events_retrieve.sync(client=client).results
assert [each.kind for each in events if isinstance(each, models.Event)] == []
[filled] = [each for each in events if isinstance(each, models.OrderEvent)]
[trade] = [each.data for each in events if isinstance(each, models.TradeCapturedEvent)]
assert filled.kind is models.OrderEventKind.ORDER_FILLED
assert filled.data.id == trade.order == order.id
print(trade.instrument, repr(trade.quantity), trade.price, repr(trade.settlement_date))

known = filled.to_dict()
newer = [known | {"kind": "newer.kind"}, known | {"data": known["data"] | {"newer_key": 1}}]
message = {"webhook": 1, "after": "0", "cursor": "2", "results": newer}
print(*(type(each).__name__ for each in models.WebhookMessage.from_dict(message).results))
"""


@pytest.mark.release
def test_it_generates_without_a_warning_and_trades(installation, tmp_path):
    venv.create(tmp_path / "tools", with_pip=True)
    path = f"{tmp_path / 'tools' / 'bin'}{os.pathsep}{os.environ['PATH']}"

    def run(*command):
        environment = {**os.environ, "PATH": path, "PYTHONPATH": ""}
        done = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert done.returncode == 0, (done.stdout + done.stderr)[-3000:]
        return done.stdout

    run("pip", "install", GENERATOR)
    with installation.sandbox(START):
        market = installation.market().populate()
        market.sell("72-1001", 100, "10.00")
        address = f"{installation.address}/api/v1/schema/?format=json"
        (tmp_path / "api.json").write_bytes(
            httpx.get(address, trust_env=False, timeout=300).content
        )
        run(
            *("openapi-python-client", "generate", "--path", "api.json", "--fail-on-warning"),
            *("--meta", "none", "--output-path", "venue"),
        )

        said = run("python", "-c", BROKERS_PROGRAM, installation.address, market["3"].token)

    # Monday's trade settles on Wednesday.
    assert said.splitlines() == ["WEGE3 100 10.00 datetime.date(2026, 3, 4)", "Event OrderEvent"]
