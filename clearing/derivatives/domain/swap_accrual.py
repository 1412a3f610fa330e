"""What a swap accrued before its trade date, when its accrual started on a day that was lost.

Daily settlement starts from the rate's unit price on the trade date. The swap really starts from
the unit price at the accrual's start, carried since then, so the difference is entered beside it.
"""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.db.models import F

from clearing.allocation.models import Allocation, Side
from clearing.custody.domain import obligations
from clearing.custody.models import ObligationKind
from clearing.derivatives.models.swaps import SwapConfirmation, SwapProposal
from clearing.registry.domain import contracts
from clearing.registry.domain.rates import MissingFigure, Rates
from marketops import money
from marketops.dayend.steps import Night
from marketops.db import sql
from marketops.i18n.messages import gettext as _

OWED = """
    owed AS (SELECT *, NULL::bigint AS source FROM json_to_recordset(%(dues)s)
             AS due (account_id bigint, asset_id bigint, amount numeric))
"""


def settle(night: Night) -> int:
    """If it is run again after a rate was corrected, it enters only the difference."""
    late = SwapConfirmation.objects.filter(
        trade__trade_date=night.day,
        trade__cancelled_at=None,
        proposal__accrual_start__lt=F("trade__trade_date"),
    )
    rates, count = Rates(), 0
    for confirmation in late.order_by("pk"):
        swap = confirmation.proposal.instrument
        try:
            accrued = _accrued(confirmation.proposal, night.day, rates)
        except MissingFigure as missing:
            obstacle = _("Not settled: %(names)s. %(cause)s")
            night.obstacles.append(obstacle % {"names": swap, "cause": missing.detail})
            continue
        if each := Fraction(accrued - (confirmation.late_accrual or 0)):
            dues = sql.records(
                {"account_id": account, "asset_id": swap.pk, "amount": money.to_cents(each * held)}
                for account, held in _holders(confirmation)
            )
            obligations.owe_cash(
                ObligationKind.DAILY_SETTLEMENT, night.settles, OWED, {"dues": dues}
            )
            count += 1
        confirmation.late_accrual = accrued
        confirmation.save(update_fields=["late_accrual"])
    return count


def _accrued(proposal: SwapProposal, trade_date: date, rates: Rates) -> Decimal:
    """In reais for one contract bought in the rate, which is sold in unit price."""
    swap, start = proposal.instrument, proposal.accrual_start
    at_start = contracts.unit_price(swap, proposal.rate, start)
    carried = contracts.carried(swap, at_start, start, trade_date, rates)
    points = carried - contracts.unit_price(swap, proposal.rate, trade_date)
    return round(points * contracts.reais_a_point(swap, trade_date, rates), money.PRICE_PLACES)


def _holders(confirmation: SwapConfirmation) -> Iterator[tuple[int, Fraction]]:
    """Each account with its contracts, negative if sold. A block shares them among its parts."""
    for part in Allocation.objects.filter(trade=confirmation.trade_id, live=True).order_by("pk"):
        held = Fraction(part.quantity if part.side == Side.BUY else -part.quantity)
        if block := part.member_of:
            for share in Allocation.objects.filter(block=block, live=True).order_by("pk"):
                yield share.account_id, held * share.quantity / block.quantity
        else:
            yield part.account_id, held
