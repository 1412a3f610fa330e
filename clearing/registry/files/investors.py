"""Tables of investors, each perhaps with an account, and of accounts alone."""

from collections.abc import Iterator

from clearing.registry.files import cells
from clearing.registry.models import Account, AccountType, Category, Investor, Registration
from clearing.registry.models.accounts import AUTOMATIC_TYPES, SUSPENSE
from clearing.registry.services.accounts import account_open
from clearing.registry.services.investors import SERVING_INVESTORS, investor_register
from marketops.access.actors import Actor
from marketops.access.files import participant_code
from marketops.i18n.messages import gettext_lazy as _
from marketops.imports import columns, row_by_row
from marketops.imports.columns import Choice, Column
from marketops.imports.formats import Intake, table_format
from marketops.imports.tables import Layout
from marketops.problems import Conflict, Invalid

DOCUMENT_TITLES = ["CPF/CNPJ", "documento", "CPF", "CNPJ", "CPF ou CNPJ", "CNPJ/CPF"]
CATEGORIES = {
    **dict.fromkeys(("pessoa física", "PF"), Category.INDIVIDUAL.value),
    "clube de investimento": Category.INVESTMENT_CLUB.value,
    "empresa não financeira": Category.NON_FINANCIAL.value,
    **dict.fromkeys(("institucional", "fundo"), Category.INSTITUTIONAL.value),
}
TYPES = {
    "intermediária": AccountType.INTERMEDIARY.value,
    "formador de mercado": AccountType.MARKET_MAKER.value,
    "intermediação": AccountType.INTERMEDIATION.value,
}
OPERATIONAL_ERROR = "operational-error"
NUMBER = Column("account", ["conta", "número da conta", "número", "number"], columns.code)
PARTICIPANT = Column("participant", ["participante", "corretora"], participant_code)
TYPE = Column("type", ["tipo de conta", "tipo", "account type"], Choice(AccountType.choices, TYPES))

INVESTORS = Layout(
    [
        Column("document", [*DOCUMENT_TITLES, "investor"], cells.document),
        Column(
            "name",
            ["nome", "razão social", "nome completo", "nome do investidor", "nome do comitente"],
            columns.words,
        ),
        Column("category", ["categoria"], Choice(Category.choices, CATEGORIES)),
        Column("resident", ["residente"], columns.flag),
        Column("cmn_2687", ["CMN 2687", "resolução 2687"], columns.flag),
        Column("manager", ["gestor"], cells.document),
        NUMBER,
        TYPE,
        PARTICIPANT,
    ],
    required=["document", "name"],
)
ACCOUNTS = Layout(
    [
        NUMBER,
        Column(
            "investor", ["comitente", "investidor", *DOCUMENT_TITLES, "document"], cells.document
        ),
        TYPE,
        PARTICIPANT,
    ],
    required=["account", "investor"],
)


def load_investors(intake: Intake) -> None:
    rows = row_by_row.read(intake, INVESTORS)
    # Managers first, wherever they stand in the file, so that their funds can name them.
    managers = {row["manager"] for _line, row in rows if "manager" in row}
    rows.sort(key=lambda row: row[1].get("document") not in managers)
    row_by_row.store_each(intake, rows, _store_both)


def load_accounts(intake: Intake) -> None:
    row_by_row.store_each(intake, row_by_row.read(intake, ACCOUNTS), _store_account)


def _store_both(actor: Actor, row: dict[str, str]) -> Iterator[str]:
    yield _store_investor(actor, row)
    if "account" in row:
        yield from _store_account(actor, {**row, "investor": row["document"]})


def _store_investor(actor: Actor, row: dict[str, str]) -> str:
    data = row_by_row.only(row, "document", "name", "category", "resident", "cmn_2687", "manager")
    known = Investor.objects.filter(document=row.get("document")).first()
    own = Registration.objects.filter(participant=actor.participant, investor=known).first()
    record = known if actor.is_house else own
    if known is None or record is None:
        investor_register.commit(actor, data)
        return "investors_registered"
    given = investor_register.read(actor, data).validated_data
    for name in data:
        if name != "document" and given[name] != getattr(record, name):
            raise Conflict(_("This investor is registered with another value here."), field=name)
    return "investors_unchanged"


def _store_account(actor: Actor, row: dict[str, str]) -> Iterator[str]:
    data = row_by_row.only(row, "participant", "type", "investor")
    code = row.get("account", "")
    holder, dash, number = code.partition("-") if code != OPERATIONAL_ERROR else ("", "", "")
    data["number"] = number if dash else code
    if dash and data.setdefault("participant", holder.upper()) != holder.upper():
        raise Invalid(_("This account's code is another participant's."), field="account")
    if _opens_by_itself(data):
        yield "automatic_accounts_skipped"
        return
    given = account_open.read(actor, data).validated_data
    keeper = actor.party(given.get("participant"))
    known = Account.objects.filter(code=f"{keeper.code}-{given['number']}").first()
    if known is None:
        account_open.commit(actor, data)
        yield "accounts_opened"
    elif (known.type, known.investor) == (given["account_type"], given.get("investor")):
        yield "accounts_unchanged"
    else:
        detail = _("Account %(code)s exists with another type or investor.")
        raise Conflict(detail % {"code": known.code}, field="account")


def _opens_by_itself(data: dict[str, str]) -> bool:
    """Whether it is an automatic account, such as the error one, which exported lists include."""
    kind = data.get("type", AccountType.NORMAL)
    number = kind.replace("_", "-") if kind in AUTOMATIC_TYPES else SUSPENSE
    return data["number"] == number and "investor" not in data


table_format(
    "investors",
    _("Investors and their accounts"),
    INVESTORS,
    load_investors,
    allowed=SERVING_INVESTORS,
)
table_format("accounts", _("Accounts"), ACCOUNTS, load_accounts, allowed=SERVING_INVESTORS)
