"""A derivative's flows: those that its sides agree, and its result at maturity."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date, datetime
from typing import Any

from clearing.allocation.models import Side
from clearing.custody.domain import ledger, obligations
from clearing.custody.models import ObligationKind
from clearing.otc_contracts.domain.results import Results
from clearing.otc_contracts.models import (
    Guarantee,
    OtcContract,
    OtcFlow,
    OtcFlowKind,
    OtcFlowStatus,
    OtcStatus,
)
from clearing.registry.domain.rates import MissingFigure
from clearing.settlement.domain.postponements import Postponement
from marketops.approvals.models import Status, Step
from marketops.approvals.procedures import Procedure
from marketops.dayend.steps import Night
from marketops.db import sql
from marketops.i18n.messages import gettext as _
from marketops.problems import Conflict, shortened
from marketops.records import feed
from marketops.timekeeping import calendars, clock

ENDS_AS: dict[str, str] = {
    OtcFlowKind.TERMINATION: OtcStatus.TERMINATED,
    OtcFlowKind.MATURITY: OtcStatus.MATURED,
}
NAMES_LENGTH = 200


def book(flows: Sequence[OtcFlow], settles: date, now: datetime) -> None:
    """Stores them, enters the guaranteed ones in that day's balances, and ends their contracts."""
    for flow in flows:
        flow.status, flow.settlement_date = _route(flow), settles if flow.amount else None
    OtcFlow.objects.bulk_create(
        flows,
        update_conflicts=True,
        update_fields=["status", "settlement_date"],
        unique_fields=["id"],
        batch_size=2000,
    )
    dues = [
        obligations.Due(account.pk, -flow.amount if side == flow.payer else flow.amount, flow.pk)
        for flow in flows
        if flow.status == OtcFlowStatus.NET
        for side, account in flow.contract.accounts.items()
    ]
    obligations.owe(ObligationKind.OTC_FLOW, settles, dues)
    events = [event for flow in flows for event in _events(flow)]
    for kind, status in ENDS_AS.items():
        ended = [flow.contract for flow in flows if flow.kind == kind]
        OtcContract.objects.filter(pk__in=sql.among(each.pk for each in ended)).update(
            status=status
        )
        events += [event for each in ended for event in contract_events(each, status)]
    feed.publish_all(now, events)


def _route(flow: OtcFlow) -> str:
    contract = flow.contract
    if not flow.amount:
        return OtcFlowStatus.NIL
    if contract.guarantee == Guarantee.PARTIAL and flow.payer == contract.guaranteed_side:
        return OtcFlowStatus.DIRECT
    return OtcFlowStatus.NET


def contract_events(contract: OtcContract, status: str) -> list[feed.Event]:
    data = {"id": contract.pk, "trade": contract.trade_id, "gross_trade": contract.gross_trade_id}
    readers = sorted(set(contract.participant_ids))
    return [feed.Event(f"otc_contract.{status}", reader, data) for reader in readers]


def _events(flow: OtcFlow) -> list[feed.Event]:
    data = {name: getattr(flow, name) for name in ("id", "payer", "amount", "settlement_date")}
    data["contract"] = flow.contract_id
    readers = sorted(set(flow.contract.participant_ids))
    return [feed.Event(f"otc_flow.{flow.status}", reader, data) for reader in readers]


def next_day(now: datetime) -> date:
    return calendars.exchange().shift(clock.business_date(now), 1)


def check_open(flow: OtcFlow, steps: Sequence[Step] = ()) -> None:
    contract = flow.contract
    if contract.status != OtcStatus.OPEN:
        detail = _("Only an open derivative has flows. %(contract)s stands as: %(status)s.")
        names = {"contract": contract, "status": contract.get_status_display()}
        raise Conflict(detail % names, field="contract")


def _decided(flow: OtcFlow, status: Status, now: datetime) -> None:
    if status == Status.APPROVED:
        book([flow], next_day(now), now)
        return
    flow.status = status.value
    flow.save(update_fields=["status"])
    feed.publish_all(now, _events(flow))


CONFIRMATION = Procedure("otc_flow", OtcFlow, _decided, check_approval=check_open)


def mature(night: Night) -> int:
    """A contract that lacks a figure stays open, and is tried again at each run."""
    ledger.hold()
    due = OtcContract.objects.filter(status=OtcStatus.OPEN, maturity__lte=night.day)
    contracts = list(due.select_related("asset", "buy_account", "sell_account").order_by("pk"))
    if not contracts:
        return 0
    results, flows, held = Results(contracts), [], defaultdict(list)
    for contract in contracts:
        try:
            result = results.of(contract)
        except MissingFigure as missing:
            held[missing.detail].append(str(contract))
            continue
        payer = (Side.SELL if result > 0 else Side.BUY) if result else None
        terms = {"kind": OtcFlowKind.MATURITY, "payer": payer, "amount": abs(result)}
        flows.append(OtcFlow(contract=contract, date=night.day, **terms))
    book(flows, night.settles, night.now)
    obstacle = _("Not settled: %(names)s. %(cause)s")
    for cause, names in held.items():
        listed = shortened(", ".join(names), NAMES_LENGTH)
        night.obstacles.append(obstacle % {"names": listed, "cause": cause})
    return len(flows)


def postpone(postponement: Postponement, **signal: Any) -> None:
    postponement.move_later(OtcFlow.objects.all(), "settlement_date")
    open_ones = OtcContract.objects.filter(status=OtcStatus.OPEN)
    postponement.move_to_resumption(open_ones, "maturity")
