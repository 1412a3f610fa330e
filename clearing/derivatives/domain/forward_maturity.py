"""Forwards at day end: their numbers, their maturity, and the fine on what is uncovered."""

from decimal import Decimal

from django.db.models import Exists, F, Max, OuterRef

from clearing.custody.domain import obligations
from clearing.custody.models import ObligationKind
from clearing.derivatives.models import CoverFine, Forward, ForwardStatus
from clearing.positions.domain import closures
from clearing.positions.models import Position, PositionKind
from marketops.dayend.steps import Night
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Amount
from marketops.parameters.catalogue import Parameter, percent, values_on
from marketops.records import feed
from marketops.timekeeping import calendars

FINE_RATE = percent("forwards.fine_rate", _("Daily fine on an uncovered forward, %"), "0.5")
FINE_CAP = Parameter(
    "forwards.fine_cap", _("Most that fine is in a day, R$"), Decimal("200000.00"), Amount()
)
FINED_FROM, FAILED_PURCHASE_FINED_FROM = 2, 7

# Rounding each leg's running total makes the buyers' and the sellers' cents equal.
MATURING = """
    SELECT position.id, %(settles)s::date, due,
           -leg * (round(unit * sum(due) OVER earlier, 2)
                   - round(unit * (sum(due) OVER earlier - due), 2)),
           NULL::bigint, (
               SELECT max(deposit_account_id) FROM derivatives_forwardsettlement
               WHERE position_id = position.id AND timing = 'maturity'
                 AND status IN ('effective', 'cancel_requested'))
    FROM positions_position position
    JOIN registry_instrument instrument ON instrument.id = instrument_id,
    LATERAL (SELECT abs(quantity) - committed_quantity AS due,
                    price::numeric(40, 20) / quotation_factor AS unit) terms
    WHERE position.kind = 'forward' AND contract > 0 AND maturity <= %(settles)s AND due > 0
    WINDOW earlier AS (PARTITION BY contract, leg ORDER BY position.id)
"""
FINES = """
    made AS (
        INSERT INTO derivatives_coverfine (position_id, date, quantity, amount, settlement_date)
        SELECT position.id, %(day)s, uncovered, -least(%(cap)s, round(
                   uncovered * position.price * %(rate)s / 100 / quotation_factor, 2)), %(settles)s
        FROM positions_position position JOIN derivatives_forward forward ON forward.id = contract
        JOIN registry_instrument instrument ON instrument.id = instrument_id,
        LATERAL (SELECT -position.quantity - position.covered_quantity
                        - coalesce(sum(link.quantity - link.covered_quantity), 0) AS uncovered
                 FROM derivatives_linkedpurchase link WHERE position_id = position.id
                   AND status = 'pending' AND forward.date > %(linked_since)s) cover
        WHERE position.kind = 'forward' AND contract > 0 AND position.quantity < 0
          AND forward.date <= %(opened_by)s AND uncovered > 0 AND NOT EXISTS (
              SELECT FROM positions_positionchange
              WHERE position_id = position.id AND date > %(day)s)
        ORDER BY position.id ON CONFLICT DO NOTHING RETURNING id AS source, position_id, amount
    ), owed AS (
        SELECT account_id, NULL::bigint AS asset_id, made.amount, source
        FROM made JOIN positions_position position ON position.id = position_id
    )
"""
FINED = """
    SELECT participant_id AS reader, position_id AS position, fine.quantity, fine.amount,
           fine.settlement_date
    FROM derivatives_coverfine fine JOIN positions_position position ON position.id = position_id
    JOIN registry_account account ON account.id = account_id WHERE fine.id > %s ORDER BY fine.id
"""


def number_and_mature(night: Night) -> int:
    legs = Position.objects.filter(kind=PositionKind.FORWARD, contract__gt=0)
    count = legs.filter(contract_number=None).update(contract_number=F("contract"))
    count += closures.schedule_selected(ObligationKind.FORWARD, MATURING, night.keys)
    ended = Forward.objects.filter(status=ForwardStatus.OPEN).exclude(
        Exists(legs.filter(contract=OuterRef("pk")).exclude(quantity=0))
    )
    return count + ended.update(status=ForwardStatus.SETTLED)


def fine_uncovered(night: Night) -> int:
    values, calendar = values_on(night.day), calendars.exchange()
    terms = {
        "rate": values[FINE_RATE],
        "cap": values[FINE_CAP],
        "opened_by": calendar.shift(night.day, -FINED_FROM),
        "linked_since": calendar.shift(night.day, -FAILED_PURCHASE_FINED_FROM),
    }
    last = CoverFine.objects.aggregate(last=Max("pk", default=0))["last"]
    obligations.owe_cash(ObligationKind.FINE, night.settles, FINES, night.keys | terms)
    return feed.publish_selected(night.now, "forward.fined", FINED, [last])
