from datetime import datetime
from typing import Any

from django.db.models import Model
from django.urls import reverse
from django_stubs_ext import StrOrPromise

from clearing.registry import api
from clearing.registry.models import Instrument
from marketops.access.actors import Actor
from marketops.access.pages import participants
from marketops.approvals.pages import approvals
from marketops.db.columns import public_name
from marketops.i18n.messages import gettext_lazy as _
from marketops.kit import home, parts
from marketops.kit.outcomes import Done, Report, Tone
from marketops.kit.pages import Pages
from marketops.kit.site import Section
from marketops.operations import Operation
from marketops.records.pages import register_changes


def _investor_caution(
    actor: Actor, operation: Operation[..., Any], row: Any
) -> StrOrPromise | None:
    if operation.verb == "erase":
        return _(
            "This cannot be undone. The name and the document are replaced by a random code, for "
            "the house and for every participant."
        )
    if operation.verb == "change" and actor.is_house:
        return _("Unless you name a participant, this changes every participant's record too.")
    return None


def _erased(done: Done) -> Report | None:
    if done.operation.verb != "erase":
        return None
    words = _("The name and the document are gone. The investor is now known as %(code)s.")
    return Report(Tone.DONE, words % {"code": done.row.document})


def _delisting_caution(
    actor: Actor, operation: Operation[..., Any], row: Any
) -> StrOrPromise | None:
    if operation.verb != "delist":
        return None
    return _(
        "Its orders and loan offers are cancelled at once, with the orders in its odd lots and "
        "derivatives. Holdings stay, and can be moved and withdrawn."
    )


investors = Pages(
    api.investors,
    ["document", "name", "document_kind", "resident"],
    section=Section.REGISTRY,
    position=20,
    filters=["document", "resident"],
    described_by=["name"],
    ordering=["-list_order"],
    empty=_("No investor yet. Register one, then open an account for it."),
    caution=_investor_caution,
    outcome=_erased,
)

accounts = Pages(
    api.accounts,
    ["code", "investor_name", "investor", "participant", "type", "status"],
    described_by=["investor_name", "type"],
    section=Section.REGISTRY,
    position=30,
    filters=["participant", "type", "investor", "status"],
    ordering=["code"],
)
accounts.show_on(investors, lambda investor: {"investor": investor.document})
accounts.show_on(participants, lambda participant: {"participant": participant.code})

links = Pages(
    api.links,
    ["id", "type", "from_account", "to_account", "status", "principal"],
    section=Section.REGISTRY,
    position=35,
    filters=["type", "from_account", "to_account", "status"],
    empty=_("No link yet. Links tie investors to a master, and direct give-ups and deliveries."),
)
links.show_on(accounts, lambda account: {"from_account": account.code}, _("Links from it"))
links.show_on(accounts, lambda account: {"to_account": account.code}, _("Links to it"))
links.show_on(approvals, lambda approval: {"approval": approval.pk})
instruments = Pages(
    api.instruments,
    ["symbol", "kind", "name", "round_lot", "tick", "underlying", "strike", "expiry"],
    section=Section.REGISTRY,
    position=40,
    filters=["symbol", "kind", "underlying", "incomplete"],
    ordering=["symbol", "id"],
    described_by=["name", "kind", "strike", "expiry"],
    empty=_("No instrument yet. Add one, or import a COTAHIST file under Files."),
    caution=_delisting_caution,
)


def _incomplete(actor: Actor, now: datetime) -> parts.Figure | None:
    count = Instrument.objects.filter(incomplete=True).count() if actor.is_house else 0
    url = f"{reverse('instruments')}?incomplete=true"
    return parts.Figure(_("Instruments to complete"), count, url, urgent=True) if count else None


home.FIGURES[60] = _incomplete
prices = Pages(
    api.prices,
    ["id", "instrument", "date", "open", "high", "low", "close", "average", "quantity", "volume"],
    section=Section.REGISTRY,
    position=50,
    filters=["instrument", "date"],
    ordering=["-date", "id"],
)
prices.show_on(instruments, lambda instrument: {"instrument": instrument.symbol})
contracts = Pages(
    api.contracts,
    ["code", "name", "quotation", "multiplier", "currency", "tick", "round_lot"],
    section=Section.REGISTRY,
    position=45,
    filters=["code", "quotation", "currency", "agricultural"],
    ordering=["code"],
    described_by=["name"],
)
rates = Pages(
    api.rates,
    ["id", "name", "date", "value"],
    section=Section.REGISTRY,
    position=52,
    filters=["name", "date"],
    ordering=["-date", "name"],
    empty=_("No rate yet. Rate futures need the CDI, and contracts in dollars PTAX, every day."),
)


def _changes_of(row: Model) -> dict[str, Any]:
    return {"register": row._meta.model_name, "record": public_name(row)}


for register in (participants, investors, instruments):
    register_changes.show_on(register, _changes_of)
