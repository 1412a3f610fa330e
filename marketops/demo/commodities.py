"""Cattle that trades in its book and ex-pit, and coffee on its way to delivery."""

from collections.abc import Mapping
from datetime import date

from marketops.client import Client
from marketops.demo import cast
from marketops.demo.population import once
from marketops.timekeeping import calendars

GROWER, ROASTER = "904-1001", "902-1002"
# The serial numbers of those two accounts' investors.
GROWER_SERIAL, ROASTER_SERIAL = 9, 4
WAREHOUSE = "GUAXUPE1"
# For each day of history, and today. By tonight all the coffee is in delivery.
COFFEE_PRICES = ("412.50", "414.10", "411.85", "413.00")


class Farm:
    def __init__(self, house: Client, clients: Mapping[cast.Broker, Client]) -> None:
        self.house = house
        self.grower, self.roaster = clients[cast.BROKERS[3]], clients[cast.BROKERS[1]]

    def open(self, today: date) -> None:
        month = calendars.add_months(today, 1)
        for contract in ("ICF", "BGI"):
            symbol = cast.ticker(contract, month)
            terms = {"symbol": symbol, "kind": "future", "contract": contract}
            once(self.house, "instruments/", symbol, **terms)
        cattle, coffee = self._maturity("BGI"), self._maturity("ICF")
        once(self.house, "listings/", cattle, instrument=cattle, reference_price="318.00")
        # Far longer than B3's, so that the period is open whenever the demo starts.
        once(self.house, "delivery-terms/", "ICF", contract="ICF", opens_before=60)
        place = {"name": "Armazéns Gerais Jacutinga", "place": "Guaxupé, MG"}
        once(self.house, "warehouses/", WAREHOUSE, code=WAREHOUSE, contracts=["ICF"], **place)
        sides = {"buyer": ROASTER[:3], "seller": GROWER[:3]}
        sides |= {"buy_account": ROASTER, "sell_account": GROWER}
        size = {"number": 1, "price": COFFEE_PRICES[0], "quantity": 5}
        once(self.house, "trades/", coffee, instrument=coffee, **sides, **size)

    def close(self, day: date, number: int) -> None:
        """Late on each day of history. One lot has its buyer by today, and one is on offer."""
        self._price_coffee(day, COFFEE_PRICES[number])
        if number:
            self._give_notice(number)
        if number == 2:
            self._agree_ex_pit()

    def show(self, today: date) -> None:
        self._price_coffee(today, COFFEE_PRICES[-1])
        cattle = self._maturity("BGI")
        for name, (client, account, side, quantity, price) in enumerate(
            [
                (self.grower, GROWER, "sell", 12, "318.20"),
                (self.grower, GROWER, "sell", 20, "318.60"),
                (self.roaster, ROASTER, "buy", 15, "317.80"),
                (self.roaster, ROASTER, "buy", 4, "318.20"),
            ]
        ):
            order = {"account": account, "side": side, "quantity": quantity, "price": price}
            order |= {"client_order_id": f"cattle-{name}", "instrument": cattle}
            once(client, "orders/", f"cattle-{name}", **order)
        for offer in self.roaster.rows("lot-offers/", open="true"):
            once(self.roaster, "lot-choices/", "", offer=offer["id"], account=ROASTER, quantity=1)
        for deal in self.grower.rows("ex-pit-trades/", status="approved"):
            once(self.grower, f"ex-pit-trades/{deal['id']}/register/", "")

    def _maturity(self, contract: str) -> str:
        return str(self.house.rows("instruments/", contract=contract)[0]["symbol"])

    def _price_coffee(self, day: date, price: str) -> None:
        prices = dict.fromkeys(("close", "average", "settlement"), price)
        terms = {"instrument": self._maturity("ICF"), "date": day.isoformat(), **prices}
        once(self.house, "prices/", f"coffee{day}", **terms)

    def _give_notice(self, number: int) -> None:
        name, goods = f"CDA-{4100 + number}", {"account": GROWER, "quantity": 1 + number}
        stored = {"contract": "ICF", "warehouse": WAREHOUSE, "warehouse_receipt": name}
        lot = once(self.grower, "commodity-lots/", name, **goods, **stored)
        coffee = self.house.get(f"instruments/{self._maturity('ICF')}/")
        grading = {"grade": "Arábica tipo 4/5, bebida dura", "valid_until": coffee["expiry"]}
        once(self.house, f"commodity-lots/{lot['id']}/grade/", "", **grading)
        tender = {"instrument": coffee["symbol"], "lot": lot["id"], "title": f"{name} endossado"}
        notice = once(self.grower, "delivery-notices/", name, **goods, **tender)
        once(self.house, f"delivery-notices/{notice['id']}/approve/", "")

    def _agree_ex_pit(self) -> None:
        deal = once(
            self.grower,
            "ex-pit-trades/",
            "cattle",
            instrument=self._maturity("BGI"),
            purpose="hedge",
            price="315.00",
            quantity=10,
            buy_account=ROASTER,
            sell_account=GROWER,
            documents="Contrato a termo 114, de 200 bois",
            buyer_document=cast.invented_cnpj(ROASTER_SERIAL),
            seller_document=cast.invented_cnpj(GROWER_SERIAL),
        )
        for client in (self.roaster, self.house):
            once(client, f"ex-pit-trades/{deal['id']}/approve/", "")
