import re
from typing import Any

from django.db import models
from django.db.models import F, Prefetch, Q, QuerySet, Sum
from django.db.models.expressions import RawSQL
from django.db.models.functions import Greatest

from clearing.positions.domain import kinds, projection, risk
from clearing.positions.models.account_margins import AccountMargin
from clearing.positions.models.coverage import CoverageRequest, CoverStatus
from clearing.positions.models.positions import (
    DIRECTED,
    Closure,
    DailyPosition,
    Position,
    PositionChange,
    PositionKind,
)
from clearing.positions.models.risk import CollateralMove, MarginCall, RiskTerms
from clearing.positions.models.transfers import (
    UNFINISHED,
    MemberChange,
    Transfer,
    TransferDocument,
    TransferRemainder,
    TransferStatus,
)
from clearing.positions.rules import positions as rules
from clearing.registry.domain.open_business import Business
from clearing.registry.models.accounts import Account
from clearing.registry.queries import accounts_of
from marketops.access.actors import Actor
from marketops.access.models import Participant
from marketops.access.scopes import carried, own, own_or_cleared, public, scope, visible
from marketops.dayend.queries import is_over
from marketops.db.columns import AMOUNT, ZERO
from marketops.db.figures import looked_up
from marketops.i18n.messages import gettext_lazy as _
from marketops.parameters import cut_offs
from marketops.parameters.catalogue import time_of_day
from marketops.problems import Refused
from marketops.timekeeping import calendars, clock

QUERIES_CLOSE = time_of_day(
    "positions.queries_close",
    _("Participants' position queries close, until day end is over"),
    "20:30",
)

_by_account = own_or_cleared("account__participant")


def _carried_or_directed(participant: Participant) -> Q:
    return carried(participant, DIRECTED & Q(deposit_account__in=accounts_of(participant)))


def _at_either_end(participant: Participant) -> Q:
    return own_or_cleared("account__participant", "to_participant")(participant)


scope(Position, _carried_or_directed)
scope(DailyPosition, _carried_or_directed)
scope(
    CoverageRequest,
    lambda participant: _by_account(participant) | Q(deposit_account__participant=participant),
)
scope(PositionChange, own_or_cleared("position__account__participant"))
scope(Closure, own_or_cleared("position__account__participant"))
scope(CollateralMove, _by_account)
scope(MarginCall, _by_account)
scope(AccountMargin, own_or_cleared())
scope(TransferRemainder, own("transfer__account__participant"))
scope(RiskTerms, public)
scope(
    Transfer,
    lambda participant: (
        _at_either_end(participant)
        | Q(deposit_account__participant=participant, to_account__isnull=False)
    ),
)
# Documents name investors, whom a clearing member never sees.
scope(
    TransferDocument,
    lambda participant: (
        Q(transfer__account__participant=participant) | Q(transfer__to_participant=participant)
    ),
)
scope(
    MemberChange,
    lambda participant: (
        Q(participant=participant) | Q(old_member=participant) | Q(clearing_member=participant)
    ),
)

NAMED_PARAMETER = re.compile(r"%\((\w+)\)s")


def up_to_date(rows: QuerySet[Any], actor: Actor) -> QuerySet[Any]:
    projection.bring_up_to_date()
    return rows


def with_next_result(positions: QuerySet[Position], actor: Actor) -> QuerySet[Position]:
    now = clock.now()
    today = clock.business_date(now)
    if (
        not actor.is_house
        and now > cut_offs.on(today, QUERIES_CLOSE)
        and calendars.exchange().is_business_day(today)
        and not is_over(today)
    ):
        raise Refused(
            rules.POS_10,
            _("Position queries have closed for today. They open again after day end."),
        )
    projection.bring_up_to_date()
    statement = f"""
        SELECT round({kinds.by_kind("next_result")}, 2)
        FROM (SELECT positions_position.*) position
        JOIN registry_instrument instrument ON instrument.id = position.instrument_id
    """
    keys: dict[str, Any] = {"today": today}
    for kind in kinds.KINDS.values():
        keys |= kind.preview_keys(today)
    result = RawSQL(
        NAMED_PARAMETER.sub("%s", statement),
        [keys[name] for name in NAMED_PARAMETER.findall(statement)],
        models.DecimalField(**AMOUNT),
    )
    return positions.annotate(next_result=result)


def with_remainders(transfers: QuerySet[Transfer], actor: Actor) -> QuerySet[Transfer]:
    """A transfer that came to nothing left nothing behind."""
    going = [*UNFINISHED, TransferStatus.EFFECTIVE]
    seen = visible(TransferRemainder, actor).filter(transfer__status__in=going)
    return transfers.prefetch_related(
        Prefetch("remainders", seen.select_related("instrument"), to_attr="left_behind")
    )


def with_margin(rows: QuerySet[AccountMargin], actor: Actor) -> QuerySet[AccountMargin]:
    """An account whose margin is called in another has zeros, so that the columns add up."""
    accounts = None if actor.is_house else list(rows.values_list("account", flat=True))
    margins = risk.assess(clock.now(), accounts)
    figures = {
        name: looked_up(
            F("id"),
            {key: getattr(margin, name) for key, margin in margins.items()},
            models.DecimalField(**AMOUNT),
        )
        for name in ("required", "assets", "cash")
    }
    return rows.annotate(
        **figures,
        collateral=F("assets") + F("cash"),
        shortfall=Greatest(F("required") - F("collateral"), ZERO),
        surplus=Greatest(F("collateral") - F("required"), ZERO),
    )


def open_in(account: Account) -> QuerySet[Position]:
    projection.project_contracts()
    return Position.objects.filter(account=account, settlement_date=None).exclude(quantity=0)


def has_any(account: Account) -> bool:
    pledged = CollateralMove.objects.filter(account=account, status=CoverStatus.EFFECTIVE)
    return open_in(account).exists() or bool(pledged.aggregate(cash=Sum("amount"))["cash"])


def has_options(account: Account) -> bool:
    return open_in(account).filter(kind=PositionKind.OPTION).exists()


def _open_positions() -> QuerySet[Position]:
    """Leaves out those that only await settlement, which are counted as obligations."""
    projection.project_contracts()
    return Position.objects.filter(settlement_date=None).exclude(quantity=0)


Business(_("open positions"), _open_positions, participants=["carrier"])
