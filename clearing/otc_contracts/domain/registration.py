"""A contract's checks, its confirmation, and what its registration sets going."""

from collections.abc import Sequence
from datetime import datetime
from fractions import Fraction
from typing import Any

from clearing.allocation.domain import capture, instrument_status
from clearing.allocation.domain.eligibility import Eligibility
from clearing.allocation.models import Side, Trade
from clearing.allocation.models.trades import ETF_VENUE
from clearing.allocation.rules.allocations import ALC_14
from clearing.allocation.rules.capture import ALC_1
from clearing.custody.domain import obligations
from clearing.custody.models import ObligationKind
from clearing.otc_contracts.domain import flows, kinds
from clearing.otc_contracts.models import Guarantee, OtcContract, OtcFlow, OtcFlowKind, OtcStatus
from clearing.registry.domain.directory import Directory, check_open
from clearing.registry.models import AccountStatus, AccountType
from clearing.registry.rules import ACC_17
from clearing.settlement.domain import gross
from clearing.settlement.models import GrossTrade
from clearing.settlement.rules.gross import ALC_3
from marketops.access.models import Role
from marketops.approvals.models import Status, Step
from marketops.approvals.procedures import Procedure
from marketops.i18n.messages import gettext_lazy as _
from marketops.money import to_cents
from marketops.parameters.catalogue import percent, time_of_day, values_at
from marketops.problems import Conflict, Invalid, Problem, Refused
from marketops.records import feed
from marketops.timekeeping import calendars, clock

CLOSES = time_of_day(
    "otc_contracts.closes", _("OTC contracts and their flows are confirmed until"), "18:00"
)
FEE_RATE = percent(
    "otc_contracts.fee_rate", _("Each side's fee on an OTC contract, % of the notional"), "0"
)


def is_trade(contract: OtcContract) -> bool:
    """A guaranteed creation or redemption is captured, and cleared as any trade in the ETF."""
    return contract.guarantee == Guarantee.FULL and not contract.maturity


def is_gross(contract: OtcContract) -> bool:
    return contract.guarantee == Guarantee.NONE and not contract.settles_elsewhere


def check_terms(contract: OtcContract, now: datetime) -> None:
    """What may have changed by the confirmation, and tells nothing of either investor."""
    maturity, sessions = contract.maturity, calendars.exchange()
    if maturity and (maturity <= contract.date or not sessions.is_business_day(maturity)):
        raise Invalid(_("Give a business day after today."), field="maturity")
    if contract.asset:
        capture.check_not_tokenised(contract.asset)
        instrument_status.check_open([contract.asset], now, "asset")
    contract.guarantee = kinds.guarantee_for(contract)
    if is_gross(contract):
        gross.check_hours(now)
    if is_trade(contract):
        capture.check_time(now, now)
    for side, account in contract.accounts.items():
        firm = account.participant
        if not (firm.active and firm.has_role(Role.PNP, Role.PL)):
            detail = _("Participant %(code)s is not an active PNP or PL.") % {"code": firm.code}
            raise Refused(ALC_1, detail, field=f"{side}_account")
        if is_trade(contract):
            capture.check_broker(firm, f"{side}_account")


def check_account(contract: OtcContract, side: str) -> None:
    """Only for the account's own participant, or the house: a refusal tells of its state."""
    account, asset, field = contract.accounts[side], contract.asset, f"{side}_account"
    check_open(account, field)
    if account.status == AccountStatus.PARTLY_SUSPENDED:
        detail = _("%(account)s is partly suspended, and takes no new contract.")
        raise Refused(ACC_17, detail % {"account": account}, field=field)
    if account.type != AccountType.NORMAL:
        detail = _("%(account)s is not a normal account, which an OTC contract needs.")
        raise Refused(ALC_3, detail % {"account": account}, field=field)
    market = kinds.PROFILES[contract.kind].market
    if market in account.barred_markets or (asset and asset.symbol in account.barred_assets):
        detail = _("%(account)s is not enabled for %(symbol)s.")
        barred = market.label if market in account.barred_markets else asset
        raise Refused(ALC_14, detail % {"account": account, "symbol": barred}, field=field)
    if is_trade(contract) and asset and contract.quantity:
        Eligibility(Directory()).check(account, asset, side, contract.quantity)


def check_confirmation(contract: OtcContract, steps: Sequence[Step]) -> None:
    for step in steps:
        check_account(contract, step.role)


def _decided(contract: OtcContract, status: Status, now: datetime) -> None:
    contract.status = status.value
    if status == Status.APPROVED:
        _register(contract, now)
    contract.save()
    feed.publish_all(now, flows.contract_events(contract, contract.status))


CONFIRMATION = Procedure("otc_contract", OtcContract, _decided, check_approval=check_confirmation)


def _register(contract: OtcContract, now: datetime) -> None:
    # After an outage, the confirmation may come on a later day.
    contract.date = clock.business_date(now)
    check_terms(contract, now)
    for side, account in contract.accounts.items():
        try:
            check_account(contract, side)
        except Problem as problem:
            # Whoever confirms last may be a competitor, so the cause is kept from it.
            detail = _("%(account)s can no longer be a party to it.") % {"account": account}
            raise Conflict(detail) from problem
    contract.status = OtcStatus.OPEN if contract.maturity else OtcStatus.CONFIRMED
    if is_trade(contract):
        contract.trade = _capture(contract, now)
        return
    _charge_fee(contract, now)
    if is_gross(contract):
        contract.gross_trade = _settle_gross(contract, now)
    if contract.premium:
        terms = {"kind": OtcFlowKind.PREMIUM, "payer": Side.BUY, "amount": contract.premium}
        premium = OtcFlow(contract=contract, date=contract.date, **terms)
        flows.book([premium], flows.next_day(now), now)


def _charge_fee(contract: OtcContract, now: datetime) -> None:
    contract.fee = to_cents(Fraction(contract.notional) * Fraction(values_at(now)[FEE_RATE]) / 100)
    dues = [
        obligations.Due(each.pk, -contract.fee, contract.pk) for each in contract.accounts.values()
    ]
    obligations.owe(ObligationKind.OTC_FEE, flows.next_day(now), dues)


def _capture(contract: OtcContract, now: datetime) -> Trade:
    assert contract.asset_id
    assert contract.price
    assert contract.quantity
    buying, selling = contract.buy_account, contract.sell_account
    execution = capture.Execution(
        *(contract.asset_id, ETF_VENUE, contract.pk, now, contract.price, contract.quantity),
        *(buying.participant_id, selling.participant_id, buying.pk, selling.pk),
    )
    capture.capture(now, [execution])
    return Trade.objects.get(
        trade_date=contract.date, instrument=contract.asset_id, venue=ETF_VENUE, number=contract.pk
    )


def _settle_gross(contract: OtcContract, now: datetime) -> GrossTrade:
    trade = GrossTrade(
        payer_account=contract.buy_account,
        payee_account=contract.sell_account,
        asset=contract.asset,
        quantity=contract.quantity,
        amount=contract.notional,
        reference=f"OTC {contract}",
    )
    gross.begin(trade, now)
    return trade


def refuse_correction(trades: Sequence[Trade], **signal: Any) -> None:
    if any(each.venue == ETF_VENUE for each in trades):
        detail = _("An ETF's creation or redemption is undone only by registering its opposite.")
        raise Refused(ALC_1, detail, field="trades")
