from django.db.models import Q

from clearing.derivatives.models.coverage import CoverFine, LinkedPurchase
from clearing.derivatives.models.financing import FinancingAuction, FinancingOffer
from clearing.derivatives.models.forwards import (
    Forward,
    ForwardRate,
    ForwardSettlement,
    ForwardStatus,
)
from clearing.derivatives.models.futures import BaseLeg, DailySettlement, SettlementPrice
from clearing.derivatives.models.options import (
    Assignment,
    Exercise,
    ExerciseBlock,
    ExpiryInstruction,
)
from clearing.derivatives.models.swaps import SwapConfirmation, SwapProposal, SwapStatus
from clearing.positions.models.positions import Position, PositionKind
from clearing.registry.domain.open_business import Business
from marketops.access.models import Participant
from marketops.access.scopes import house_only, own_or_cleared, public, scope
from marketops.i18n.messages import gettext_lazy as _

of_carrier = own_or_cleared("position__account__participant")


def _carried_or_executed(participant: Participant) -> Q:
    return of_carrier(participant) | Q(participant=participant)


def _party_to(participant: Participant) -> Q:
    legs = Position.objects.filter(
        own_or_cleared("account__participant")(participant), kind=PositionKind.FORWARD
    )
    return own_or_cleared("buyer", "seller")(participant) | Q(pk__in=legs.values("contract"))


def _concerned_by_settlement(participant: Participant) -> Q:
    """The seller sees only its own deliveries, and answers a cancellation in its inbox."""
    return of_carrier(participant) | Q(deposit_account__participant=participant)


for model in (Assignment, DailySettlement, LinkedPurchase, CoverFine):
    scope(model, of_carrier)
scope(Exercise, _carried_or_executed)
scope(ExpiryInstruction, _carried_or_executed)
scope(ExerciseBlock, own_or_cleared("account__participant"))
scope(SettlementPrice, public)
scope(BaseLeg, lambda participant: Q(allocation__participant=participant))
scope(Forward, _party_to)
scope(ForwardRate, public)
scope(FinancingOffer, public)
scope(FinancingAuction, public)
scope(ForwardSettlement, _concerned_by_settlement)
# Knowing a proposal's numbers is what entitles a broker to confirm it.
scope(SwapProposal, house_only)
scope(SwapConfirmation, own_or_cleared())


Business(
    _("declared forwards"),
    lambda: Forward.objects.filter(status__in=[ForwardStatus.PENDING, ForwardStatus.IN_AUCTION]),
    "asset",
    participants=["approval__participant"],
)
Business(
    _("swap proposals"),
    lambda: SwapProposal.objects.filter(status__in=[SwapStatus.AWAITING, SwapStatus.CONFIRMED]),
)
