"""Putting a basket together from its components, to cover options with, and taking it apart."""

from datetime import datetime

from clearing.corporate import rules
from clearing.corporate.domain.run import Notes
from clearing.corporate.domain.treatments import baskets, holdings
from clearing.corporate.models import Basket, Subject
from clearing.custody.domain import ledger
from clearing.custody.models.carteiras import Carteira
from clearing.registry.models import Account
from marketops.access.actors import Actor, anyone
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Quantity, Reference
from marketops.operations import operation
from marketops.problems import Refused
from marketops.timekeeping import calendars, clock


class AssemblyInput(Input):
    account = Reference(Account)
    quantity = Quantity()


def _assemble(
    actor: Actor, now: datetime, basket: Basket, account: Account, quantity: int
) -> Basket:
    """A negative quantity takes it apart."""
    actor.must_act_for(account.participant_id)
    actor.must_be_active()
    ledger.check_deposit_account(account)
    if quantity % basket.lot:
        raise Refused(
            rules.COR_18,
            _("A basket goes in lots of %(lot)d.") % {"lot": basket.lot},
            field="quantity",
        )
    ledger.hold()
    sign = 1 if quantity > 0 else -1
    changes = [(basket.instrument, Carteira.OPTION_COVER, quantity)] + [
        (each.asset, Carteira.FREE, -sign * baskets.per_lots(basket, each, abs(quantity))[0])
        for each in basket.components.select_related("asset")
    ]
    for asset, carteira, change in changes:
        if change < 0:
            ledger.require_free(account, asset, carteira, -change)
    holdings.exchange(
        now,
        [ledger.Leg(account.pk, asset.pk, carteira, change) for asset, carteira, change in changes],
    )
    notes = Notes(None, now, calendars.exchange().shift(clock.business_date(now), 1))
    notes.note(
        Subject.BASKET,
        account.pk,
        basket.instrument_id,
        0,
        quantity,
        amount=-quantity * basket.cash,
    )
    notes.store()
    return basket


@operation("basket.assemble", _("Assemble"), allowed=anyone, input=AssemblyInput, target="basket")
def basket_assemble(
    *, actor: Actor, now: datetime, basket: Basket, account: Account, quantity: int
) -> Basket:
    """From free components, into carteira 2701-4. Its cash is debited on the next business day."""
    return _assemble(actor, now, basket, account, quantity)


@operation(
    "basket.disassemble", _("Take apart"), allowed=anyone, input=AssemblyInput, target="basket"
)
def basket_disassemble(
    *, actor: Actor, now: datetime, basket: Basket, account: Account, quantity: int
) -> Basket:
    """An exercised writer does this to deliver. Its cash is credited on the next business day."""
    return _assemble(actor, now, basket, account, -quantity)
