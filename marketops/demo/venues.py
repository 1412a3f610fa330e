"""The other rulebooks: tokens at BEE4, a day at Balcão, and a stock under Bovespa's rules."""

from collections.abc import Mapping
from datetime import date, datetime, time, timedelta
from itertools import permutations, product
from typing import Any

from marketops.client import Client
from marketops.demo import cast
from marketops.demo.population import once
from marketops.timekeeping import calendars, clock
from marketops.timekeeping.models import CalendarName

TOKEN, OFFERED, STOCK = "FAVO3", "CERA3", "BURI4"
BOND, NOTE = "LTN2801", "CRA0031"
BUYER, SELLER, NEIGHBOUR = "901-1001", "902-1001", "902-1002"
FRONTS, BACK = ("901", "902", "903"), "904"
# By Front: its own, intermediation and clients' accounts, and its own at Selic.
OTC_TYPES = ("PO", "IN", "C1", "SL")


class Venues:
    def __init__(self, house: Client, clients: Mapping[cast.Broker, Client]) -> None:
        self.house = house
        self.clients = {broker.code: client for broker, client in clients.items()}

    def open(self, today: date) -> None:
        """On the first day, so that each venue has a history."""
        self._open_bee4(today)
        self._open_balcao(today)
        self._intermediate(1, confirms=True)
        once(self.house, "instruments/", STOCK, symbol=STOCK, kind="share", name="Buriti Papel PN")
        once(
            self.house,
            "listings/",
            STOCK,
            instrument=STOCK,
            venue="bovespa",
            reference_price="25.00",
            in_index=True,
        )
        self._post(SELLER, "deposits/", STOCK, account=SELLER, asset=STOCK, quantity=50_000)
        self._post(
            BUYER, "related-persons/", STOCK, investor=cast.invented_cnpj(2), relation="pool"
        )

    def show(self) -> None:
        """Today: orders in each book, a transfer that waits, an offering, and sides to allocate."""
        now = datetime.fromisoformat(self.house.get("clock/")["now"])
        self._order("show-sell", SELLER, "sell", STOCK, 900, "25.10")
        self._order("show-buy", BUYER, "buy", STOCK, 400, "25.10")
        if self.house.get(f"books/{TOKEN}/")["state"] in ("open", "auction"):
            self._order("show-token", BUYER, "buy", TOKEN, 350, "10.10")
        holders = {"document": cast.invented_cnpj(3), "to_document": cast.invented_cnpj(0)}
        if now.time() < time(18) and calendars.load(CalendarName.BEE4).is_business_day(now.date()):
            self._post(
                SELLER,
                "wallet-transfers/",
                TOKEN,
                account=SELLER,
                to_participant=BUYER[:3],
                asset=TOKEN,
                quantity=250,
                reason="other",
                justification="Venda privada",
                **holders,
            )
        self._offer(now)
        self._intermediate(3, confirms=False)
        once(
            self.house,
            "otc-trades/",
            "bond",
            instrument=BOND,
            number=9,
            price="812.345678",
            quantity=5000,
            buyer=FRONTS[0],
            seller=FRONTS[1],
        )

    def _open_bee4(self, today: date) -> None:
        once(
            self.house, "instruments/", TOKEN, symbol=TOKEN, kind="share", name="Favo Cosméticos ON"
        )
        once(
            self.house,
            "listings/",
            TOKEN,
            instrument=TOKEN,
            venue="bee4",
            reference_price="10.00",
            shares_outstanding=1_000_000,
        )
        self._post(SELLER, "deposits/", TOKEN, account=SELLER, asset=TOKEN, quantity=80_000)
        for giver, taker in permutations(FRONTS, 2):
            self._post(giver, "counterparty-limits/", taker, counterparty=taker, amount="500000.00")
        self._post(BUYER, "operating-limits/", BUYER, account=BUYER, amount="200000.00")
        # Whatever the weekday, the history must hold a session and its settlement.
        session = self.house.rows("token-sessions/")[0]
        day = calendars.load(CalendarName.BEE4).on_or_after(calendars.exchange().shift(today, 1))
        auction_at = clock.instant(day, time(12)).isoformat()
        if (
            session["status"] == "scheduled"
            and session["entry_opens_at"] < auction_at != session["auction_at"]
        ):
            once(
                self.house,
                f"token-sessions/{session['id']}/move/",
                "",
                auction_at=auction_at,
                ground="technical",
                reason="Manutenção da plataforma",
            )

    def enter_tokens(self) -> None:
        """On the second morning, by when the first cycle has opened, holidays apart."""
        if self.house.get(f"books/{TOKEN}/")["state"] == "closed":
            return
        for number, (account, side, quantity, price) in enumerate(
            [
                (SELLER, "sell", 6000, "10.20"),
                (SELLER, "sell", 3000, "10.80"),
                (BUYER, "buy", 4000, "10.40"),
                (NEIGHBOUR, "buy", 1500, "10.20"),
                (BUYER, "buy", 2000, "9.90"),
            ]
        ):
            self._order(f"token-{number}", account, side, TOKEN, quantity, price)

    def _offer(self, now: datetime) -> None:
        once(
            self.house,
            "instruments/",
            OFFERED,
            symbol=OFFERED,
            kind="share",
            name="Cera Carnaúba ON",
        )
        self._post(
            NEIGHBOUR, "deposits/", OFFERED, account=NEIGHBOUR, asset=OFFERED, quantity=120_000
        )
        ends_at = clock.instant(now.date() + timedelta(days=5), time(16)).isoformat()
        offering = once(
            self.house,
            "direct-offerings/",
            OFFERED,
            instrument=OFFERED,
            account=NEIGHBOUR,
            base_quantity=100_000,
            base_price="8.00",
            ends_at=ends_at,
        )
        once(self.house, "bidder-certifications/", OFFERED, participant=BUYER[:3])
        for number, price in enumerate(("8.40", "8.10", "7.90"), 1):
            self._post(
                BUYER,
                "offering-bids/",
                number,
                offering=offering["id"],
                account=f"901-100{number}",
                quantity=20_000 * number,
                price=price,
            )

    def _open_balcao(self, today: date) -> None:
        for code in (*FRONTS, BACK):
            once(
                self.house,
                "otc-participants/",
                code,
                participant=code,
                families=["back" if code == BACK else "front"],
                segments=["selic", "private"],
            )
        for symbol, kind in ((BOND, "selic"), (NOTE, "deposited")):
            once(self.house, "instruments/", symbol, symbol=symbol, kind="other")
            once(self.house, "otc-assets/", symbol, instrument=symbol, kind=kind)
        since = (today - timedelta(days=30)).isoformat()
        for front, kind in product(FRONTS, OTC_TYPES):
            code = f"{front}.{kind}"
            once(
                self.house,
                "otc-accounts/",
                code,
                code=code,
                participant=front,
                type=kind,
                bank="990",
                registered_on=since,
            )
            once(
                self.house,
                "otc-links/",
                f"{code}-back",
                account=code,
                family="back",
                participant=BACK,
            )
            link = once(
                self.house, "otc-links/", code, account=code, family="front", participant=front
            )
            if kind in OTC_TYPES[:2]:
                self._post(front, f"otc-links/{link['id']}/preset/", "", confirms=kind == "PO")

    def _intermediate(self, number: int, *, confirms: bool) -> None:
        """The third broker buys from the second, and sells on to the first."""
        buyer, seller, middle = FRONTS
        terms = {"instrument": NOTE, "quantity": 1000}
        once(
            self.house,
            "otc-trades/",
            str(number),
            number=number,
            price="1001.20",
            buyer=middle,
            seller=seller,
            buy_intermediation=number,
            sell_self_allocation=True,
            **terms,
        )
        onward = once(
            self.house,
            "otc-trades/",
            str(number + 1),
            number=number + 1,
            price="1001.70",
            buyer=buyer,
            seller=middle,
            sell_intermediation=number,
            **terms,
        )
        made = self.clients[middle].rows("otc-intermediations/", number=number)[0]
        self._post(middle, f"otc-intermediations/{made['id']}/confirm/", "")
        (side,) = self.clients[buyer].rows("otc-sides/", trade=onward["id"], all="true")
        parts = [
            {"account": f"{buyer}.PO", "quantity": 600},
            {"account": f"{buyer}.C1", "quantity": 400},
        ]
        self._post(buyer, f"otc-sides/{side['id']}/allocate/", "", parts=parts, confirm=True)
        for pair in self.clients[BACK].rows("otc-pairs/", status="awaiting") if confirms else ():
            self._post(BACK, f"otc-pairs/{pair['id']}/answer-in-registry/", "", confirmed=True)

    def _order(
        self, name: str, account: str, side: str, symbol: str, quantity: int, price: str
    ) -> None:
        self._post(
            account,
            "orders/",
            name,
            client_order_id=name,
            instrument=symbol,
            account=account,
            side=side,
            quantity=quantity,
            price=price,
        )

    def _post(self, who: str, route: str, subject: object, /, **body: Any) -> Any:
        return once(self.clients[who[:3]], route, str(subject), **body)
