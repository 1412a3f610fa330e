"""What forwards and loans share: two-sided contracts, with deliveries that are already booked."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from django.db.models import F, QuerySet

from clearing.corporate.domain.run import Run
from clearing.corporate.domain.terms import Output
from clearing.corporate.models import Subject
from clearing.custody.models import ObligationKind
from clearing.positions.domain import closures, deliveries, position_changes
from clearing.positions.models import ChangeCause, Closure, Position
from marketops.db import sql
from marketops.db.columns import ZERO
from marketops.money import to_cents

LEGS = """
    SELECT *, %(day)s AS date, %(event)s::bigint AS source, NULL::numeric AS value,
        NULL::date AS settlement_date
    FROM json_to_recordset(%(legs)s) AS given (
        account_id bigint, instrument_id bigint, kind text, contract bigint, leg smallint,
        quantity bigint, price numeric, contract_number bigint, maturity date,
        deposit_account_id bigint, carteira text)
"""
KEPT = (
    "account_id",
    "instrument_id",
    "kind",
    "contract",
    "leg",
    "contract_number",
    "maturity",
    "deposit_account_id",
    "carteira",
)
# Part of a leg: the quantity of one booked delivery or, with no delivery, the remainder.
Piece = tuple[Position, Closure | None]


@dataclass
class Contract:
    number: int
    legs: list[Position] = field(default_factory=list)
    deliveries: list[Closure] = field(default_factory=list)

    @property
    def quantity(self) -> int:
        return sum(each.quantity for each in self.legs if each.leg > 0)

    @property
    def price(self) -> Decimal:
        return self.legs[0].price or ZERO

    def scaled(self, run: Run, factor: Fraction) -> dict[Piece, int]:
        """Each day's deliveries, and the rest, stay equal on both sides. Short is negative."""
        by_leg = {each.pk: each for each in self.legs}
        days: dict[date | None, dict[Piece, int]] = defaultdict(dict)
        for leg in self.legs:
            days[None][leg, None] = leg.quantity - leg.leg * leg.committed_quantity
        for each in self.deliveries:
            days[each.settlement_date][by_leg[each.position_id], each] = (
                by_leg[each.position_id].leg * each.quantity
            )
        return {
            piece: quantity
            for pieces in days.values()
            for piece, quantity in run.scale(pieces, factor).items()
        }


class Successor(NamedTuple):
    old: Contract
    number: int
    instrument_id: int
    output: Output
    price: Decimal
    pieces: Mapping[Piece, int]
    # Its share of each booked delivery's amount.
    share: Fraction = Fraction(1)


def total(pieces: Mapping[Piece, int]) -> int:
    return sum(quantity for quantity in pieces.values() if quantity > 0)


def load(positions: QuerySet[Position]) -> dict[int, Contract]:
    found: dict[int, Contract] = {}
    legs = positions.filter(contract__gt=0).exclude(quantity=0)
    for leg in legs.order_by("contract", "account"):
        found.setdefault(leg.contract, Contract(leg.contract)).legs.append(leg)
    for each in (
        Closure.objects.filter(position__in=legs, pending=True)
        .annotate(number=F("position__contract"))
        .order_by("pk")
    ):
        found[each.number].deliveries.append(each)
    return found


def replace(run: Run, ended: Collection[Contract], successors: Sequence[Successor] = ()) -> None:
    """Close those contracts and open these. One that keeps its number and asset stays in place."""
    if not ended:
        return
    closures.cancel(
        Closure.objects.filter(
            pk__in=sql.among(each.pk for old in ended for each in old.deliveries)
        )
    )
    rows = [
        {**{name: getattr(leg, name) for name in KEPT}, "quantity": -leg.quantity}
        for old in ended
        for leg in old.legs
    ]
    for new in successors:
        terms = {
            "instrument_id": new.instrument_id,
            "contract": new.number,
            "contract_number": new.number,
            "price": new.price,
        }
        rows += [
            {**{name: getattr(leg, name) for name in KEPT}, **terms, "quantity": quantity}
            for (leg, _delivery), quantity in new.pieces.items()
            if quantity
        ]
    position_changes.enter(
        run.now,
        ChangeCause.CORPORATE,
        LEGS,
        {"legs": sql.records(rows), "day": run.day, "event": run.event.pk},
    )
    if successors:
        _book_again(run, successors)


def _book_again(run: Run, successors: Sequence[Successor]) -> None:
    kind = successors[0].old.legs[0].kind
    opened = Position.objects.filter(
        kind=kind, contract__in=sql.among(each.number for each in successors), contract__gt=0
    )
    ids = {
        tuple(key): pk
        for pk, *key in opened.values_list("pk", "contract", "instrument", "account", "leg")
    }
    parts: dict[str, list[closures.Part]] = defaultdict(list)
    for new in successors:
        heirs = {}
        for (leg, delivery), quantity in new.pieces.items():
            if quantity:
                heirs[leg.pk] = key = ids[new.number, new.instrument_id, leg.account_id, leg.leg]
                if delivery:
                    amount = to_cents(Fraction(delivery.amount) * new.share)
                    parts[delivery.kind].append(
                        closures.Part(
                            key,
                            delivery.settlement_date,
                            abs(quantity),
                            amount,
                            delivery.request,
                            delivery.deposit_account_id,
                        )
                    )
        for old, heir in heirs.items():
            run.heirs[old].append((heir, new.output))
    for name, its in parts.items():
        closures.schedule(ObligationKind(name), its)
    run.balance({each.output.asset.pk for each in successors})


def note(run: Run, subject: Subject, old: Contract, successors: Sequence[Successor]) -> None:
    for leg in old.legs:
        if all(new.instrument_id != leg.instrument_id for new in successors):
            run.note(
                subject,
                leg.account_id,
                leg.instrument_id,
                leg.quantity,
                0,
                record=old.number,
                price_before=old.price,
            )
        for new in successors:
            after = sum(quantity for (its, _delivery), quantity in new.pieces.items() if its == leg)
            is_same = (new.number, new.instrument_id) == (old.number, leg.instrument_id)
            run.note(
                subject,
                leg.account_id,
                new.instrument_id,
                leg.quantity * is_same,
                after,
                record=new.number,
                price_before=old.price if is_same else None,
                price_after=new.price,
            )


def bring_forward(positions: QuerySet[Position], day: date) -> None:
    """Moves every later maturity and booked delivery to that day."""
    positions.filter(maturity__gt=day).update(maturity=day)
    late = Closure.objects.filter(position__in=positions, pending=True, settlement_date__gt=day)
    moved = list(late.values_list("position", flat=True))
    deliveries.drop(moved)
    late.update(settlement_date=day)
    deliveries.write(moved)
