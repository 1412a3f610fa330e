"""The demo market's life: a few days of history at first, then a step every second."""

import operator
import random
from collections.abc import Callable
from datetime import date, datetime, time, timedelta

from marketops.client import Client
from marketops.demo import (
    bond_fails,
    bonds,
    cast,
    commodities,
    controls,
    corporate,
    dollars,
    files,
    financing,
    hidden_orders,
    lending,
    notices,
    options,
    otc_contracts,
    population,
    positions,
    quotes,
    rate_futures,
    rehearsal,
    retail_caps,
    settlement,
    showcase,
    strategies,
    venues,
    webhooks,
)
from marketops.demo.credentials import Credentials
from marketops.runtime.folder import DataFolder
from marketops.runtime.progress import show_progress
from marketops.timekeeping import calendars, clock

HISTORY_DAYS = 3
MORNING, MIDDAY = time(10, 20), time(13, 0)
HISTORY_TIMES = [MORNING, MIDDAY, time(16, 0)]
STEPS_BETWEEN_RARER_TRADES = 7


def first_instant(today: date) -> datetime:
    """Far enough back that the history ends on the latest business day."""
    return clock.instant(
        calendars.exchange().shift(today + timedelta(days=1), -1 - HISTORY_DAYS), MORNING
    )


class Market:
    def __init__(
        self,
        address: str,
        folder: DataFolder,
        meanwhile: Callable[[Callable[[], None]], object] = operator.call,
    ) -> None:
        """`meanwhile` runs work that nothing here waits for. It may do so on another thread."""
        self.credentials = credentials = Credentials.load(folder)
        self.chance = random.Random()
        self.steps = 0
        self.house = Client(address, credentials.token(None))
        self.second = Client(address, credentials.token(None, "second-supervisor"))
        population.register_firms(self.house)
        population.register_custodian(self.house)
        self.clients = clients = {
            broker: Client(address, credentials.token(broker.code)) for broker in cast.BROKERS
        }
        meanwhile(credentials.add_logins)
        credentials.save(folder)
        if not credentials.populated:
            show_progress("Listing the companies and opening the accounts.")
            population.list_companies(self.house)
            for broker, client in clients.items():
                population.open_accounts(client, broker)
        population.simulate_brokers(self.house)
        self.portfolios = positions.Portfolios(
            self.house, clients, clock.business_date(self._now())
        )
        self.curve = rate_futures.Curve(self.house, clients, clock.business_date(self._now()))
        self.lending = lending.Desk(clients, clock.business_date(self._now()))
        self.office = settlement.Office(self.house, clients)
        self.venues = venues.Venues(self.house, clients)
        self.dollars = dollars.DollarDesk(self.house, clients)
        self.farm = commodities.Farm(self.house, clients)
        self.bonds = bonds.BondDesk(self.house, clients)
        self.notices = notices.NoticeDesk(self.house, clients)
        if not credentials.has_history:
            self._make_history()
            credentials.has_history = True
            credentials.save(folder)
        if not credentials.populated:
            show_progress("Setting today's scene.")
            showcase.stage_trading(self.house, clients, clock.business_date(self._now()))
            hidden_orders.stage(self.house, clients)
            showcase.stage_allocation(self.house, clients)
            showcase.stage_custody(self.house)
            files.stage_uploads(clients[cast.BROKERS[0]])
            files.stage_open_positions(self.house, clock.business_date(self._now()))
            self.portfolios.show()
            self.curve.show()
            strategies.stage_roll(self.house, clients, clock.business_date(self._now()))
            series = self.portfolios.call, self.portfolios.future
            options.stage(self.house, clients, *series, clock.business_date(self._now()))
            financing.stage(self.house, clients, clock.business_date(self._now()))
            quotes.stage(self.house, clients)
            self.lending.show()
            self.bonds.show()
            self.venues.show()
            self.dollars.show()
            self.dollars.show_casado(clock.business_date(self._now()))
            self.farm.show(clock.business_date(self._now()))
            otc_contracts.stage(self.house, clients, clock.business_date(self._now()))
            self.notices.show(clock.business_date(self._now()))
            webhooks.show()
            rehearsal.stage(self.house, clock.business_date(self._now()))
            corporate.announce_bonus(self.house, clock.business_date(self._now()))
            self.office.show(clock.business_date(self._now()))
            controls.stage(self.house, self.second, clients)
            credentials.populated = True
            credentials.save(folder)

    def resume(self) -> None:
        """Let the clock run, from the next morning if the market has closed."""
        now = self._now()
        if self.house.get(f"books/{cast.COMPANIES[0].symbol}/")["state"] == "closed":
            day = clock.business_date(now) + timedelta(days=now.time() > MORNING)
            self._move_to(clock.instant(calendars.exchange().on_or_after(day), MORNING))
        self.house.put("clock/", running=True)

    def keep_the_morning(self) -> None:
        """So that a visitor can try anything, and come back."""
        if not self.house.rows("checkpoints/", all=True):
            self.house.post("checkpoints/", name="first-morning")

    def step(self) -> None:
        self.steps += 1
        # Their own turns are hours apart, so that a visitor can move the clock by days.
        broker, book = self.chance.choice(cast.BROKERS), self.chance.choice(population.BOOKS)
        self.house.post(f"counterparties/{broker.code}/turn/", instruments=[book])
        if self.steps % STEPS_BETWEEN_RARER_TRADES == 0:
            self.dollars.step(self.chance)
            quotes.step(self.house, self.clients, self.chance)

    def _make_history(self) -> None:
        calendar = calendars.exchange()
        day = clock.business_date(self._now())
        self.office.open(day)
        self.portfolios.open()
        self.curve.open(day)
        self.lending.open()
        self.bonds.open(day)
        self.venues.open(day)
        self.farm.open(day)
        self.notices.open(day)
        corporate.pay_dividend(self.house, self.second, day)
        for number in range(HISTORY_DAYS):
            show_progress(f"Trading and settling {day}, day {number + 1} of {HISTORY_DAYS}.")
            for moment in HISTORY_TIMES:
                self._move_to(clock.instant(day, moment))
                if (number, moment) == (1, MORNING):
                    self.venues.enter_tokens()
                    corporate.trade_ex_dividend(self.clients)
                    bond_fails.lend(self.house, day)
                    self.notices.price()
                if (number, moment) == (2, MIDDAY):
                    bond_fails.cover(self.house)
                if moment == MIDDAY:
                    retail_caps.trade(self.clients[cast.BROKERS[0]], day)
            self.office.close(calendar.shift(day, 1), number)
            if number == HISTORY_DAYS - 1:
                self.dollars.close(day)
            self.portfolios.close(day, number)
            self.curve.close(day, number)
            self.farm.close(day, number)
            self.bonds.close(day)
            day = calendar.shift(day, 1)
        self._move_to(clock.instant(day, MORNING))
        self._busy_spell(2)
        population.ask_for_a_correction(self.house)

    def _busy_spell(self, turns: int) -> None:
        for broker in cast.BROKERS * turns:
            self.house.post(f"counterparties/{broker.code}/turn/")

    def _now(self) -> datetime:
        return datetime.fromisoformat(self.house.get("clock/")["now"])

    def _move_to(self, instant: datetime) -> None:
        if instant > self._now():
            self.house.put("clock/", now=instant.isoformat())
