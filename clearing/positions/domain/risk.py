"""The one risk check. It is this product's own plain model, and not B3's.

Margin is a rate on each position's uncovered exposure, with no offset between positions. It stands
against collateral after a haircut. Beside it, one holder's position in an instrument has a limit.
"""

import json
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from django.db.models import QuerySet
from django_stubs_ext import StrOrPromise

from clearing.custody.domain import ledger
from clearing.positions import hooks
from clearing.positions.domain import kinds, projection
from clearing.positions.models import PositionKind, RiskTerms
from clearing.registry.models import Account, Link, LinkStatus, LinkType
from marketops.db import sql
from marketops.db.columns import ZERO
from marketops.i18n.messages import gettext_lazy as _
from marketops.parameters.catalogue import Parameter, percent, values_at
from marketops.problems import Refused
from marketops.rules import Rule
from marketops.timekeeping import clock
from marketops.venue.models import ControlName
from marketops.venue.queries import is_on

HAIRCUT = percent("risk.haircut", _("Haircut on an asset that has none of its own, %"), "20")


def _default(name: str, label: StrOrPromise, rate: str) -> Parameter[Decimal]:
    return percent(f"risk.default_margin.{name}", label, rate, most=1000)


_CASH = _default("cash", _("Default margin on cash trades, fails and buy-ins, %"), "15")
# By kind of position, under the control `default_margin`. A borrower owes the whole asset back.
DEFAULT_MARGINS: dict[str, Parameter[Decimal]] = {
    **dict.fromkeys([PositionKind.CASH, PositionKind.FAIL, PositionKind.BUY_IN], _CASH),
    PositionKind.OPTION: _default("option", _("Default margin on written options, %"), "20"),
    PositionKind.FUTURE: _default("future", _("Default margin on futures, %"), "15"),
    PositionKind.FORWARD: _default("forward", _("Default margin on forwards, %"), "20"),
    PositionKind.LOAN: _default("loan", _("Default margin on borrowed assets, %"), "120"),
}
# The same, by the kinds of `hooks.OTHER_EXPOSURES`.
OTHER_MARGINS = {"otc": _default("otc", _("Default margin on guaranteed OTC derivatives, %"), "15")}

ASSESS = """
    WITH required AS (
        SELECT account_id, sum(({exposure}) * rate / 100) AS amount
        FROM positions_position position
        JOIN registry_instrument instrument ON instrument.id = instrument_id
        LEFT JOIN positions_riskterms own ON own.instrument_id = instrument.id
        LEFT JOIN positions_riskterms inherited ON inherited.instrument_id = underlying_id,
        LATERAL (SELECT coalesce(own.margin_rate, inherited.margin_rate,
                                 (%(defaults)s::jsonb ->> position.kind)::numeric) AS rate) terms
        WHERE position.quantity <> 0 AND rate > 0 AND {among} GROUP BY 1
        {others}
    ), pledged AS (
        SELECT account_id, sum(quantity * {price} * (100 - coalesce(haircut, %(haircut)s)) / 100)
        FROM custody_holding holding
        LEFT JOIN positions_riskterms ON instrument_id = asset_id
        WHERE carteira = '2390-6' AND quantity > 0 AND {among}
          AND (SELECT delisted_on IS NULL FROM registry_instrument WHERE id = asset_id) GROUP BY 1
    ), figure (account_id, required, assets, cash) AS (
        SELECT account_id, amount, 0::numeric, 0::numeric FROM required
        UNION ALL
        SELECT account_id, 0, sum, 0 FROM pledged
        UNION ALL
        SELECT account_id, 0, 0, amount FROM positions_collateralmove
        WHERE status = 'effective' AND amount IS NOT NULL AND {among}
    )
    SELECT coalesce(to_account_id, account_id), round(coalesce(sum(required), 0), 2),
           trunc(coalesce(sum(assets), 0), 2), sum(cash)
    FROM figure LEFT JOIN registry_link ON from_account_id = account_id
        AND type = 'margin_consolidation' AND status = 'active'
    GROUP BY 1
"""
OTHER = """
    UNION ALL
    SELECT account_id,
           exposure * coalesce(margin_rate, (%(defaults)s::jsonb ->> kind)::numeric) / 100
    FROM ({exposures}) other LEFT JOIN positions_riskterms USING (instrument_id)
    WHERE {among} AND (margin_rate > 0 OR %(defaults)s::jsonb ? kind)
"""
AMONG = "(%(accounts)s::bigint[] IS NULL OR account_id = ANY(%(accounts)s::bigint[]))"

# A holder is an investor, at whichever participants; or a participant, for its own accounts.
OVER_LIMIT = """
    WITH held AS (
        SELECT coalesce(investor_id, undisclosed_investor_id, -participant_id) AS holder,
               instrument_id, kind, sign(quantity) AS side, quantity, account_id, position_limit
        FROM positions_position JOIN positions_riskterms USING (instrument_id)
        JOIN registry_account account ON account.id = account_id
        WHERE settlement_date IS NULL AND quantity <> 0 AND position_limit IS NOT NULL
    )
    SELECT holder, symbol, held.kind, side, abs(sum(quantity))::bigint, position_limit,
           array_agg(DISTINCT account_id)
    FROM held JOIN registry_instrument instrument ON instrument.id = instrument_id
    WHERE %(holders)s::bigint[] IS NULL OR holder = ANY(%(holders)s::bigint[])
    GROUP BY holder, instrument.id, held.kind, side, position_limit
    HAVING abs(sum(quantity)) > position_limit
"""


class Margin(NamedTuple):
    required: Decimal = ZERO
    assets: Decimal = ZERO
    cash: Decimal = ZERO

    @property
    def collateral(self) -> Decimal:
        return self.assets + self.cash

    @property
    def shortfall(self) -> Decimal:
        return max(self.required - self.collateral, ZERO)


class Excess(NamedTuple):
    holder: int
    symbol: str
    kind: str
    side: int
    quantity: int
    limit: int
    accounts: list[int]


def _consolidations() -> QuerySet[Link]:
    return Link.objects.filter(type=LinkType.MARGIN_CONSOLIDATION, status=LinkStatus.ACTIVE)


def margin_account(account: Account) -> Account:
    """Where the account's margin is called."""
    link = _consolidations().filter(from_account=account).select_related("to_account").first()
    return link.to_account if link else account


def is_in_use() -> bool:
    return RiskTerms.objects.exists() or is_on(ControlName.DEFAULT_MARGIN)


def assess(now: datetime, accounts: Collection[int] | None = None) -> dict[int, Margin]:
    """By margin account: of those given, or else of all."""
    projection.bring_up_to_date()
    among = None
    if accounts is not None:
        joined = _consolidations().filter(to_account__in=sql.among(accounts))
        among = sql.array([*accounts, *joined.values_list("from_account", flat=True)])
    statement = ASSESS.format(
        exposure=kinds.by_kind("exposure"),
        price=kinds.latest_price("asset_id"),
        among=AMONG,
        others="".join(OTHER.format(exposures=each, among=AMONG) for each in hooks.OTHER_EXPOSURES),
    )
    values = values_at(now)
    defaults = DEFAULT_MARGINS | OTHER_MARGINS if is_on(ControlName.DEFAULT_MARGIN) else {}
    keys = {
        "accounts": among,
        "today": clock.business_date(now),
        "haircut": values[HAIRCUT],
        "defaults": json.dumps({kind: str(values[rate]) for kind, rate in defaults.items()}),
    }
    return {account: Margin(*figures) for account, *figures in sql.rows(statement, keys)}


def margin_of(now: datetime, account: Account) -> Margin:
    key = margin_account(account).pk
    return assess(now, [key]).get(key, Margin())


def excesses(accounts: Collection[Account] | None = None) -> list[Excess]:
    holders = accounts and sql.array(
        each.investor_id or each.undisclosed_investor_id or -each.participant_id
        for each in accounts
    )
    return [Excess(*row) for row in sql.rows(OVER_LIMIT, {"holders": holders})]


@contextmanager
def guard(
    now: datetime, accounts: Collection[Account], rule: Rule, *, margin: bool = True
) -> Iterator[None]:
    """Refuses the change made inside it, if that leaves a shortfall or an excess greater.

    The other party may be a competitor, so a refusal gives no figure of anyone's but the limit.
    """
    if not is_in_use():
        yield
        return
    ledger.hold()
    called_in = {each.pk: each for each in map(margin_account, accounts)} if margin else {}
    margins_before = assess(now, called_in)
    held_before = {excess[:4]: excess.quantity for excess in excesses(accounts)}
    yield
    for key, after in assess(now, called_in).items():
        if after.shortfall > margins_before.get(key, Margin()).shortfall:
            detail = _("Risk check: the collateral of %(account)s would not cover its margin.")
            raise Refused(rule, detail % {"account": called_in[key]})
    for excess in excesses(accounts):
        if excess.quantity > held_before.get(excess[:4], 0):
            detail = _("Risk check: one holder would pass the limit of %(limit)d in %(symbol)s.")
            raise Refused(rule, detail % excess._asdict())
