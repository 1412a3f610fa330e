from typing import Any

from clearing.custody import api
from clearing.custody.models import Holding
from clearing.registry.pages import accounts
from marketops.access.actors import supervisors
from marketops.approvals.pages import approvals
from marketops.i18n.messages import gettext_lazy as _
from marketops.kit.pages import Pages
from marketops.kit.site import Section

holdings = Pages(
    api.holdings,
    ["id", "account", "asset", "carteira", "quantity", "blocked"],
    section=Section.CUSTODY,
    position=10,
    filters=["participant", "account", "asset", "carteira"],
    ordering=["account_id", "asset_id", "carteira"],
    empty=_("Nothing is held yet. Assets arrive by deposit, or when a purchase settles."),
)
holdings.show_on(accounts, lambda account: {"account": account.code})

cash_balances = Pages(
    api.cash_balances,
    ["id", "account", "amount", "currency"],
    filters=["participant", "account"],
    title=_("Cash settled to date"),
    empty=_("An account appears here after its first settlement."),
)
cash_balances.show_on(accounts, lambda account: {"account": account.code})

deposited_cash = Pages(
    api.deposited_cash,
    ["id", "account", "amount", "blocked"],
    intro=_("Cash kept at the house, with which a repo's buyer pays. It earns no interest."),
    filters=["participant", "account"],
    empty=_("None yet. A custodian deposits cash by a SELIC order."),
)
deposited_cash.show_on(accounts, lambda account: {"account": account.code})
deposited_cash_entries = Pages(
    api.deposited_cash_entries,
    ["id", "at", "account", "cause", "amount", "source"],
    filters=["account", "cause"],
    empty=_("None yet. A custodian deposits cash by a SELIC order."),
)
deposited_cash_entries.show_on(deposited_cash, lambda cash: {"account": cash.account.code})
deposited_cash.link_to(deposited_cash_entries)

TRANSFER_COLUMNS = ["id", "at", "account", "asset", "carteira", "quantity", "status", "movement"]
deposits = Pages(
    api.deposits,
    TRANSFER_COLUMNS,
    section=Section.CUSTODY,
    position=20,
    filters=["account", "asset"],
)
withdrawals = Pages(
    api.withdrawals,
    TRANSFER_COLUMNS,
    section=Section.CUSTODY,
    position=30,
    filters=["account", "asset"],
)

registrars = Pages(
    api.registrars,
    ["asset", "participant"],
    intro=_("While the control on deposits is on, an asset's registrar confirms each one."),
    empty=_("None is named, so the house confirms."),
)
deposits.link_to(registrars)

asset_moves = Pages(
    api.asset_moves,
    ["id", "at", "account", "carteira", "asset", "quantity", "to_account", "to_carteira", "status"],
    section=Section.CUSTODY,
    position=35,
    title=_("Movements"),
    intro=_("Assets moved between carteiras and deposit accounts. What is blocked never moves."),
    filters=["account", "to_account", "asset"],
)
asset_locks = Pages(
    api.asset_locks,
    ["id", "account", "asset", "carteira", "quantity", "purpose", "owner", "until"],
    filters=["account", "asset", "purpose"],
    empty=_("Assets are locked when they cover a sale, a position or a loan offer."),
)
holdings.link_to(asset_locks)


def _place(holding: Holding) -> dict[str, Any]:
    return {
        "account": holding.account.code,
        "asset": holding.asset.symbol,
        "carteira": holding.carteira,
    }


asset_locks.show_on(holdings, _place, _("What is blocked, and why"))
asset_moves.offer_on(holdings, _("Move"), lambda actor, holding: _place(holding))
ledger_movements = Pages(
    api.ledger_movements,
    ["id", "kind", "at", "reverses"],
    filters=["kind"],
    empty=_("The ledger begins with the first deposit."),
)

ledger_entries = Pages(
    api.ledger_entries,
    [
        *("id", "at", "movement", "kind", "book", "account", "asset", "carteira", "quantity"),
        *("amount", "currency"),
    ],
    section=Section.CUSTODY,
    position=40,
    title=_("Ledger"),
    intro=_("Every movement of assets and cash. Entries are never changed, only reversed."),
    filters=["account", "asset", "kind"],
    empty=_("The ledger begins with the first deposit."),
)
ledger_entries.show_on(ledger_movements, lambda movement: {"movement": movement.pk})
ledger_entries.show_on(holdings, _place)

ledger_corrections = Pages(
    api.ledger_corrections,
    ["id", "account", "asset", "carteira", "quantity", "reason", "status"],
    section=Section.CUSTODY,
    position=50,
    title=_("Corrections"),
    intro=_("One supervisor asks for a correction, and a second one approves it."),
    filters=["account", "status"],
    allowed=supervisors,
)
for requests in (deposits, withdrawals, asset_moves, ledger_corrections):
    requests.show_on(approvals, lambda approval: {"approval": approval.pk})
