from datetime import datetime

from django.urls import reverse

from clearing.registry import api
from clearing.registry.models import Instrument
from marketops.access.actors import Actor
from marketops.access.pages import participants
from marketops.approvals.pages import approvals
from marketops.i18n.messages import gettext_lazy as _
from marketops.kit import home, parts
from marketops.kit.pages import Pages
from marketops.kit.site import Section

investors = Pages(
    api.investors,
    ["document", "name", "document_kind", "resident"],
    section=Section.REGISTRY,
    position=20,
    filters=["document", "resident"],
    described_by=["name"],
    ordering=["-list_order"],
    empty=_("No investor yet. Register one, then open an account for it."),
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
