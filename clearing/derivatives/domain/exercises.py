"""Booking exercises: the draw, the trades with both sides, and the positions that they close.

One exercise and a whole expiry take the same path, and the same number of statements.
"""

import secrets
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction
from random import Random
from typing import NamedTuple

from django.db.models import OuterRef, QuerySet, Subquery, Sum

from clearing.allocation.domain.unit_of_work import UnitOfWork
from clearing.allocation.models.give_ups import GiveUp, GiveUpKind, GiveUpStatus
from clearing.allocation.models.trades import EXERCISE_VENUE, Side, Trade
from clearing.custody.domain import ledger, obligations
from clearing.custody.models.carteiras import Carteira
from clearing.custody.models.obligations import ObligationKind
from clearing.derivatives import hooks
from clearing.derivatives.domain import trades
from clearing.derivatives.domain.draw import Offer, draw
from clearing.derivatives.models.options import Assignment, Exercise, ExerciseBlock
from clearing.positions.domain import cover, position_changes
from clearing.positions.models.positions import ChangeCause, Position, PositionChange, PositionKind
from clearing.registry.models.accounts import Account
from clearing.registry.models.instruments import Instrument, OptionRight
from clearing.registry.models.kinds import InstrumentKind, Schedule
from clearing.registry.models.links import Link, LinkStatus, LinkType
from marketops import money
from marketops.db import sql
from marketops.records import feed
from marketops.timekeeping import clock

SEEDS = 2**53


# A side of an exercise: its position, the account that executes, and where its cover is.
End = tuple[Position, Account, int | None]


class Claim(NamedTuple):
    position: Position
    quantity: int
    reference: Decimal | None
    # The account at the PNP that exercises, if that is not the principal link's.
    through: Account | None = None


def openings(positions: QuerySet[Position], day: date) -> dict[int, int]:
    """Each position's quantity at the start of the day, less what has been exercised since."""
    since = PositionChange.objects.filter(position=OuterRef("pk"), date__gte=day).exclude(
        cause=ChangeCause.EXERCISE
    )
    total = since.values("position").annotate(total=Sum("quantity")).values("total")
    return {
        key: held - int(later or 0)
        for key, held, later in positions.values_list("pk", "quantity", Subquery(total))
    }


def blocked(positions: Collection[Position], day: date) -> Counter[tuple[int, int]]:
    """The quantities blocked from exercise, by account and instrument."""
    blocks = ExerciseBlock.objects.filter(
        instrument__in={each.instrument_id for each in positions}, valid_from__lte=day
    )
    return Counter(
        {(each.account_id, each.instrument_id): each.quantity for each in blocks.order_by("pk")}
    )


def book_all(
    now: datetime, day: date, claims: Sequence[Claim], *, automatic: bool
) -> list[Exercise]:
    return _Booking(now, day, automatic).run(claims) if claims else []


class _Booking:
    def __init__(self, now: datetime, day: date, automatic: bool) -> None:
        self.work, self.now, self.day, self.automatic = UnitOfWork(now), now, day, automatic
        # An expiry that is run again on a later day trades on that day.
        self.timetable = self.work.timetables[
            self.work.timetables.calendar.on_or_after(self.work.today)
        ]
        self.trades: list[Trade] = []
        self.sides: list[tuple[Trade, str, Position, Account, int | None]] = []
        self.gaps: list[obligations.Due] = []

    def run(self, claims: Sequence[Claim]) -> list[Exercise]:
        by_series: dict[Instrument, list[Claim]] = defaultdict(list)
        for claim in claims:
            by_series[claim.position.instrument].append(claim)
        writers, offers = self._writers(by_series)
        self._load([*(claim.position for claim in claims), *writers.values()])
        drafts = [
            trades.companion(
                each,
                "E",
                InstrumentKind.EXERCISE,
                self.day,
                underlying=each.underlying,
                expiry=each.expiry,
                multiplier=each.multiplier,
            )
            for each in by_series
        ]
        exercises, drawn = [], []
        for (series, own), instrument in zip(
            by_series.items(), trades.registered(drafts, self.day), strict=True
        ):
            seed = self._seed(series, own)
            for claim, parts in zip(
                own, draw(offers[series.pk], [each.quantity for each in own], seed), strict=True
            ):
                exercises.append(exercise := self._exercise(claim, seed))
                drawn += [(exercise, claim, instrument, part) for part in parts]
        Exercise.objects.bulk_create(exercises)
        assignments = [
            Assignment(
                pk=key,
                exercise=exercise,
                position=writers[part.position],
                quantity=part.quantity,
                covered=part.deposit_account is not None,
                trade=self._trade(key, claim, writers[part.position], instrument, part),
            )
            for key, (exercise, claim, instrument, part) in zip(
                sql.next_ids(Assignment, len(drawn)), drawn, strict=True
            )
        ]
        self._close_positions(
            exercises, [(exercise, part) for exercise, _claim, _instrument, part in drawn]
        )
        Trade.objects.bulk_create(self.trades)
        Assignment.objects.bulk_create(assignments)
        self._allocate()
        hooks.exercised.send(
            Exercise,
            trades=[each.pk for each in self.trades],
            now=self.now,
            automatic=self.automatic,
        )
        obligations.owe(ObligationKind.EXERCISE, self.timetable.next_day, self.gaps)
        self._publish(exercises, assignments)
        ledger.refresh()
        return exercises

    def _writers(
        self, series: Collection[Instrument]
    ) -> tuple[dict[int, Position], dict[int, list[Offer]]]:
        """The writers at the start of the day for a request, and at its end for an expiry."""
        rows = Position.objects.filter(instrument__in=series, kind=PositionKind.OPTION)
        held = (
            dict(rows.values_list("pk", "quantity")) if self.automatic else openings(rows, self.day)
        )
        short = {key: -quantity for key, quantity in held.items() if quantity < 0}
        writers = rows.select_related("instrument").filter(pk__in=sql.among(short)).in_bulk()
        offers: dict[int, list[Offer]] = defaultdict(list)
        for lock in cover.locks_of(short):
            if quantity := min(lock.quantity, short[lock.owner]):
                short[lock.owner] -= quantity
                offers[writers[lock.owner].instrument_id].append(
                    Offer(lock.owner, quantity, lock.account_id)
                )
        for key, quantity in short.items():
            if quantity:
                offers[writers[key].instrument_id].append(Offer(key, quantity))
        return writers, offers

    def _load(self, positions: Iterable[Position]) -> None:
        accounts = {each.account_id for each in positions}
        ends = Link.objects.filter(from_account__in=sql.among(accounts), status=LinkStatus.ACTIVE)
        self.work.directory.load([*accounts, *ends.values_list("to_account", flat=True)])

    def _executor(self, position: Position) -> Account:
        account = self.work.directory[position.account_id]
        return self.work.directory.linked(account, LinkType.OPTION_EXERCISE) or account

    def _seed(self, series: Instrument, claims: Sequence[Claim]) -> int:
        """Nobody may foresee a live draw, but a rehearsal must be repeatable."""
        if not clock.read().sandbox:
            return secrets.randbelow(SEEDS)
        return Random(f"{self.now} {series.symbol} {claims[0].position.quantity}").randrange(SEEDS)

    def _exercise(self, claim: Claim, seed: int) -> Exercise:
        delivers = claim.position.instrument.is_on_asset
        return Exercise(
            position=claim.position,
            participant_id=(claim.through or self._executor(claim.position)).participant_id,
            quantity=claim.quantity,
            automatic=self.automatic,
            date=self.day,
            at=self.now,
            reference_price=claim.reference,
            seed=seed,
            settlement_date=self.timetable.settles[Schedule.CASH]
            if delivers
            else self.timetable.next_day,
        )

    def _trade(
        self, number: int, claim: Claim, writer: Position, instrument: Instrument, part: Offer
    ) -> Trade:
        series = claim.position.instrument
        assert series.underlying
        assert series.strike
        ends = [
            (claim.position, claim.through or self._executor(claim.position), None),
            (writer, self._executor(writer), part.deposit_account),
        ]
        buying, selling = ends if series.right == OptionRight.CALL else ends[::-1]

        def add(traded: Instrument, price: Decimal, buyer: End, seller: End) -> Trade:
            value = (
                Fraction(price)
                * part.quantity
                * Fraction(series.multiplier or traded.multiplier or 1)
            )
            trade = Trade(
                instrument=traded,
                venue=EXERCISE_VENUE,
                number=number,
                traded_at=self.now,
                trade_date=self.timetable.date,
                settlement_date=self.timetable.settles[Schedule.CASH]
                if series.is_on_asset
                else self.timetable.next_day,
                price=price,
                quantity=part.quantity,
                amount=money.to_cents(value / series.quotation_factor),
                buyer_id=buyer[1].participant_id,
                seller_id=seller[1].participant_id,
            )
            self.trades.append(trade)
            self.sides += [(trade, Side.BUY, *buyer), (trade, Side.SELL, *seller)]
            return trade

        trade = add(instrument, series.strike, buying, selling)
        if series.underlying.is_future:
            add(series.underlying, series.strike, buying, selling)
        elif series.underlying.kind == InstrumentKind.INDEX:
            assert claim.reference
            gap = add(series.underlying, claim.reference, selling, buying).amount - trade.amount
            self.gaps += [
                obligations.Due(end[0].account_id, amount, number, series.pk)
                for end, amount in ((buying, gap), (selling, -gap))
            ]
        return trade

    def _close_positions(
        self, exercises: Iterable[Exercise], drawn: Sequence[tuple[Exercise, Offer]]
    ) -> None:
        """A writer's cover is freed here, and its sale locks it again."""
        freed: Counter[cover.Held] = Counter()
        for _exercise, part in drawn:
            if part.deposit_account:
                freed[part.position, part.deposit_account] += part.quantity
        cover.unlock_at(freed)
        changes = [
            position_changes.Change(each.position_id, -each.quantity, each.pk) for each in exercises
        ]
        changes += [
            position_changes.Change(part.position, part.quantity, exercise.pk)
            for exercise, part in drawn
        ]
        position_changes.change(self.now, self.day, ChangeCause.EXERCISE, changes)

    def _allocate(self) -> None:
        work, give_ups, parts = self.work, [], []
        work.know(trade.instrument for trade in self.trades)
        for trade, side, position, executor, covered_in in self.sides:
            account, traded = work.directory[position.account_id], trade.instrument
            schedule = _schedule_of(traded)
            custodian = work.directory.custodian_of(account) if schedule == Schedule.CASH else None
            deposit = covered_in or (custodian.pk if custodian else account.pk)
            shared = {
                "trade_id": trade.pk,
                "instrument_id": traded.pk,
                "side": side,
                "price": trade.price,
                "quantity": trade.quantity,
            }
            part = work.add(
                **shared,
                schedule=schedule,
                trade_date=trade.trade_date,
                settlement_date=trade.settlement_date,
                amount=-trade.amount if side == Side.BUY else trade.amount,
                participant_id=account.participant_id,
                account_id=account.pk,
                carteira=Carteira.OPTION_COVER if covered_in else Carteira.FREE,
                deposit_account_id=None if deposit == account.pk else deposit,
                clock_from=self.now,
            )
            if executor != account:
                parts.append(part)
                give_ups.append(
                    GiveUp(
                        **shared,
                        kind=GiveUpKind.TRIPARTITE,
                        origin_id=executor.participant_id,
                        destination_id=account.participant_id,
                        from_account=executor,
                        to_account=account,
                        status=GiveUpStatus.CONFIRMED,
                        indicated_at=self.now,
                        late=False,
                        answer_by=self.now,
                        co_located=False,
                    )
                )
        for part, give_up in zip(parts, GiveUp.objects.bulk_create(give_ups), strict=True):
            part.give_up_id = give_up.pk
        work.flush()

    def _publish(self, exercises: Iterable[Exercise], assignments: Iterable[Assignment]) -> None:
        events = []
        for kind, records in (("option.exercised", exercises), ("option.assigned", assignments)):
            for record in records:
                account = self.work.directory[record.position.account_id]
                data = {
                    "id": record.pk,
                    "account": account.code,
                    "instrument": record.position.instrument.symbol,
                    "quantity": record.quantity,
                }
                executor = (
                    record.participant_id
                    if isinstance(record, Exercise)
                    else self._executor(record.position).participant_id
                )
                events += [
                    feed.Event(kind, reader, data) for reader in {account.participant_id, executor}
                ]
        feed.publish_all(self.now, events)


def _schedule_of(traded: Instrument) -> Schedule:
    schedules = traded.product.schedules
    assert schedules
    return (traded.is_on_asset and schedules.on_asset) or schedules.usual
