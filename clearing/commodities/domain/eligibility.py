"""Which lots can be delivered, and who can deliver or receive them."""

from datetime import date

from django.db.models import Sum

from clearing.allocation.domain.eligibility import Eligibility
from clearing.commodities import rules
from clearing.commodities.models import (
    CommodityLot,
    DeliveryNotice,
    DeliveryStatus,
    LotStatus,
    Warehouse,
)
from clearing.commodities.models.notices import STANDING
from clearing.registry.domain.directory import Directory, check_open
from clearing.registry.models import (
    TRANSITORY_TYPES,
    Account,
    AccountStatus,
    AccountType,
    Contract,
    Instrument,
)
from marketops.i18n.messages import gettext as _
from marketops.problems import Refused


def check_accredited(warehouse: Warehouse, contract: Contract, field: str) -> None:
    if contract.code not in warehouse.contracts:
        detail = _("Warehouse %(warehouse)s is not accredited for %(contract)s.")
        names = {"warehouse": warehouse, "contract": contract}
        raise Refused(rules.STL_76, detail % names, field=field)


def check_lot(notice: DeliveryNotice, today: date) -> None:
    lot = CommodityLot.objects.get(pk=notice.lot_id)
    deliverer = notice.third_party or notice.account
    free = _free_in(lot, but=notice)
    if lot.contract_id != notice.instrument.contract_id:
        detail = _("This lot is for %(contract)s, not for %(symbol)s.")
    elif lot.status != LotStatus.GRADED:
        detail = _("This lot has not been graded as fit for delivery.")
    elif lot.valid_until and lot.valid_until < today:
        detail = _("This lot's grading ran out on %(day)s.")
    elif lot.account.holder != deliverer.holder:
        detail = _("This lot does not belong to the holder of %(account)s.")
    elif free < notice.quantity:
        detail = _("This lot has %(free)d left that is not tendered or delivered.")
    else:
        check_accredited(lot.warehouse, lot.contract, "lot")
        return
    names = {"contract": lot.contract, "symbol": notice.instrument, "day": lot.valid_until}
    raise Refused(rules.STL_76, detail % {**names, "account": deliverer, "free": free}, field="lot")


def _free_in(lot: CommodityLot, but: DeliveryNotice) -> int:
    tendered = lot.notices.filter(status__in=STANDING).exclude(pk=but.pk or 0)
    delivering = lot.deliveries.exclude(status=DeliveryStatus.CASH_SETTLED)
    taken = (rows.aggregate(n=Sum("quantity", default=0))["n"] for rows in (tendered, delivering))
    return int(lot.quantity - sum(taken))


def check_final(account: Account, field: str) -> None:
    check_open(account, field)
    if account.type in TRANSITORY_TYPES:
        detail = _("Trades only pass through %(account)s, so it takes no part in a delivery.")
        raise Refused(rules.STL_76, detail % {"account": account}, field=field)


def is_free_to_receive(account: Account, future: Instrument) -> bool:
    """It is active, and barred neither from futures nor from this one."""
    try:
        Eligibility(Directory()).check_enabled(account, future)
    except Refused:
        return False
    return account.status == AccountStatus.ACTIVE and account.type not in TRANSITORY_TYPES


def check_free_to_receive(account: Account, future: Instrument, field: str) -> None:
    if not is_free_to_receive(account, future):
        detail = _(
            "%(account)s is not free to receive: it must be an active final account, and not be "
            "barred from %(symbol)s."
        )
        raise Refused(rules.STL_76, detail % {"account": account, "symbol": future}, field=field)


def check_third_party(account: Account, third_party: Account | None) -> None:
    needs_resident = account.is_cmn_2687 or bool(third_party and third_party.is_cmn_2687)
    if needs_resident and not (third_party and third_party.is_resident):
        detail = _("A CMN 2.687 non-resident delivers and receives through a resident third party.")
    elif third_party is None:
        return
    elif (third_party.participant_id, third_party.type) != (
        account.participant_id,
        AccountType.NORMAL,
    ):
        detail = _("A third party needs a normal account at the same participant.")
    elif third_party.holder == account.holder:
        detail = _("This account has the same holder, so it is no third party.")
    else:
        check_open(third_party, "third_party")
        return
    raise Refused(rules.STL_80, detail, field="third_party")
