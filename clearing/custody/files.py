"""A table of holdings. Each row is a balance, and what the carteira lacks of it is deposited."""

from collections.abc import Iterator

from django.db.models import Sum

from clearing.custody.domain import ledger
from clearing.custody.models import CorrectionStatus, Deposit, Holding
from clearing.custody.models.carteiras import Carteira, carteira_field
from clearing.custody.services.deposits import asset_deposit
from clearing.registry.files import cells
from marketops.access.actors import Actor
from marketops.i18n.messages import gettext_lazy as _
from marketops.imports import columns, row_by_row
from marketops.imports.columns import Choice, Column, Number
from marketops.imports.formats import Intake, table_format
from marketops.imports.tables import Layout
from marketops.problems import Conflict

CARTEIRAS = carteira_field().choices
CARTEIRA = Column(
    "carteira",
    [],
    Choice(
        CARTEIRAS.items(),
        {"livre": Carteira.FREE.value}
        | {written: code for code in CARTEIRAS for written in columns.as_a_date(code)},
    ),
)
LAYOUT = Layout(
    [
        Column("account", ["conta", "conta de depósito"], columns.code, cells.holders),
        Column("asset", [*cells.TICKER_TITLES, "instrument"], cells.ticker),
        Column("quantity", ["quantidade", "qtd", "qtde", "saldo"], Number.WHOLE),
        CARTEIRA,
    ],
    required=["account", "asset", "quantity"],
)
RESULTS: dict[str, str] = {
    CorrectionStatus.EFFECTIVE: "holdings_deposited",
    CorrectionStatus.PENDING: "awaiting_approval",
    CorrectionStatus.REJECTED: "refused_by_selic",
}


def load(intake: Intake) -> None:
    rows = row_by_row.read(intake, LAYOUT)
    for _line, row in rows:
        row["account"] = cells.account_code(intake.actor, row.get("account", ""))
        row.setdefault("carteira", Carteira.FREE.value)
    key = ["account", "asset", "carteira"]
    distinct = row_by_row.without_repeats(intake, rows, key, copies=False)
    ledger.hold()
    row_by_row.store_each(intake, distinct, _store)


def _store(actor: Actor, row: dict[str, str]) -> Iterator[str]:
    # A balance may be zero, although a deposit may not.
    is_zero = row.get("quantity") == "0"
    place = dict(
        asset_deposit.read(actor, row | ({"quantity": 1} if is_zero else {})).validated_data
    )
    wanted = place.pop("quantity") - is_zero
    actor.must_act_for(place["account"].participant_id)
    held = Holding.objects.filter(**place).values_list("quantity", flat=True).first() or 0
    if held > wanted:
        detail = _("The carteira already holds %(held)d, and a file never withdraws.")
        raise Conflict(detail % {"held": held}, field="quantity")
    asked = Deposit.objects.filter(**place, status=CorrectionStatus.PENDING)
    awaited = asked.aggregate(total=Sum("quantity", default=0))["total"]
    if held + awaited < wanted:
        deposit = asset_deposit.commit(actor, {**row, "quantity": wanted - held - awaited})
        yield RESULTS[deposit.status]
    else:
        yield "awaiting_approval" if held < wanted else "holdings_unchanged"


table_format("holdings", _("Holdings"), LAYOUT, load, allowed=asset_deposit.allowed, once=True)
