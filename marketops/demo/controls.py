"""Something that each control held back. A sandbox leaves the controls off, so they end off."""

from collections.abc import Mapping

from marketops.client import Client
from marketops.demo import cast
from marketops.demo.population import once

CONTROLS = ("deposits", "incoming_movements", "dual_control")


def stage(house: Client, second: Client, clients: Mapping[cast.Broker, Client]) -> None:
    first, other = cast.BROKERS[:2]
    asset = cast.COMPANIES[0].symbol
    once(house, "parameter-changes/", "name", name="venue.name", value=cast.VENUE)
    once(house, "registrars/", asset, asset=asset, participant=cast.CUSTODIAN.code)
    once(clients[first], "connections/", "reader", name="conciliação", roles=["read_only"])
    for name in CONTROLS:
        house.patch(f"controls/{name}/", key=f"demo:{name}-on", on=True)

    holding = {"account": cast.accounts_of(first)[0], "asset": asset, "quantity": 1500}
    once(clients[first], "deposits/", "held", **holding)
    gift = {"to_account": cast.accounts_of(other)[0], "reason": "Integralização de cotas"}
    once(clients[first], "movements/", "held", **holding, **gift)
    once(
        house, "parameter-changes/", "held", name="risk.haircut", value="25", reason="Volatilidade"
    )

    ending = house.patch("controls/dual_control/", key="demo:dual_control-off", on=False)
    once(second, f"held-requests/{ending['id']}/approve/", "")
    for name in CONTROLS[:-1]:
        house.patch(f"controls/{name}/", key=f"demo:{name}-off", on=False)
