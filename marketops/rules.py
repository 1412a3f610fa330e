"""The catalogue of enforced rules. Each area declares its own in a `rules` module."""

from dataclasses import dataclass

from django_stubs_ext import StrOrPromise

B3_CLEARING = "Manual de procedimentos operacionais da Câmara B3"
B3_TRADING = "Manual de procedimentos operacionais de negociação da B3"

B3_OTC = "Manual de procedimentos operacionais de alocação do Balcão B3"
BEE4 = "Manual de negociação e liquidação da BEE4"
BOVESPA = "Manual de procedimentos operacionais do segmento Bovespa"

CATALOGUE: dict[str, "Rule"] = {}


@dataclass(frozen=True)
class Rule:
    id: str
    text: StrOrPromise
    manual: str
    section: str

    def __post_init__(self) -> None:
        if CATALOGUE.setdefault(self.id, self) is not self:
            raise ValueError(f"{self.id} is declared twice")


def in_order() -> list[Rule]:
    return sorted(CATALOGUE.values(), key=lambda rule: (rule.id[:3], int(rule.id[4:])))
