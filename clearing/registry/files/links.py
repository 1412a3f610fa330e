"""A table of links between accounts."""

from collections.abc import Iterator

from clearing.registry.files import cells
from clearing.registry.models import Link, LinkStatus, LinkType
from clearing.registry.services.links import link_create
from marketops.access.actors import Actor
from marketops.access.scopes import visible
from marketops.i18n.messages import gettext_lazy as _
from marketops.imports import columns, row_by_row
from marketops.imports.columns import Choice, Column
from marketops.imports.formats import Intake, table_format
from marketops.imports.tables import Layout

TYPES = {
    "consolidação de margem": LinkType.MARGIN_CONSOLIDATION.value,
    "custodiante opcional": LinkType.OPTIONAL_CUSTODIAN.value,
    "custodiante obrigatório": LinkType.MANDATORY_CUSTODIAN.value,
    "exercício de opções": LinkType.OPTION_EXERCISE.value,
    "por conta e ordem": LinkType.ON_BEHALF.value,
    "repasse": LinkType.GIVE_UP.value,
}
LAYOUT = Layout(
    [
        Column("type", ["tipo", "tipo de vínculo", "vínculo"], Choice(LinkType.choices, TYPES)),
        Column(
            "from_account",
            ["conta de origem", "conta origem", "origem"],
            columns.code,
            cells.holders,
        ),
        Column(
            "to_account",
            ["conta de destino", "conta destino", "destino"],
            columns.code,
            cells.holders,
        ),
    ],
    required=["type", "from_account", "to_account"],
)


def load(intake: Intake) -> None:
    rows = row_by_row.read(intake, LAYOUT)
    # An exercise link needs the give-up link that leads back.
    rows.sort(key=lambda row: row[1].get("type") == LinkType.OPTION_EXERCISE)
    row_by_row.store_each(intake, rows, _store)


def _store(actor: Actor, row: dict[str, str]) -> Iterator[str]:
    data = {name: cells.account_code(actor, text) for name, text in row.items()}
    same = visible(Link, actor).filter(
        type=data.get("type"),
        from_account__code=data.get("from_account", ""),
        to_account__code=data.get("to_account", ""),
    )
    if same.exclude(status=LinkStatus.INACTIVE).exists():
        yield "links_unchanged"
        return
    link = link_create.commit(actor, data)
    link.refresh_from_db(fields=["status"])
    yield "links_created" if link.status == LinkStatus.ACTIVE else "awaiting_approval"


table_format("links", _("Links between accounts"), LAYOUT, load, allowed=link_create.allowed)
