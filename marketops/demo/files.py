"""Files for a visitor to find: some loaded, one to confirm, and one with errors."""

from datetime import date

from marketops.client import Client
from marketops.demo import cast

# Past the serials of the funds that trade.
FIRST_SERIAL = 700
ON_LOAN = 250_000


def stage_open_positions(house: Client, today: date) -> None:
    """In B3's layout, for the demo's invented companies."""
    lines = ["RptDt;TckrSymb;BalQty;TradAvrgPric;BalVal"] + [
        f"{today};{each.symbol};{ON_LOAN};{each.price};{each.price * ON_LOAN}"
        for each in cast.COMPANIES
    ]
    content = "\n".join(lines).replace(".", ",").encode()
    house.upload(
        "imports/",
        "LendingOpenPositionFile.csv",
        content,
        key=f"demo:lent{today}",
        language="pt-BR",
    )


def stage_uploads(broker: Client) -> None:
    """Uploads in a Brazilian spreadsheet's notation. The worker loads them in this order."""
    documents = [cast.invented_cnpj(FIRST_SERIAL + index) for index in range(3)]
    first, second = (company.symbol for company in cast.COMPANIES[:2])
    tables = {
        "novos-clientes.csv": [
            "Novos clientes",
            "CNPJ;Razão social;Conta",
            f"{documents[0]};Fundo Pequi;7001",
            f"{documents[1]};Fundo Umbu;7002",
        ],
        "custodia.csv": ["Conta;Ativo;Quantidade", f"7001;{first};12.000", f"7002;{second};1.500"],
        "clientes-com-erros.csv": [
            "CNPJ;Razão social;Residente;Conta",
            f"{documents[2][:-1]};Fundo Taperebá;sim;7003",
            f"{documents[2]};Fundo Taperebá;talvez;7003",
            f"{documents[0]};Fundo Pequi;sim;7002",
        ],
    }
    for index, (name, lines) in enumerate(tables.items()):
        content = "\r\n".join(lines).encode("cp1252")
        broker.upload(
            "import-jobs/", name, content, key=f"demo:{name}", language="pt-BR", dry_run=index > 0
        )
