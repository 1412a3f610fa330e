"""What each type of federal bond pays."""

from decimal import Decimal
from typing import NamedTuple

from django.db import models


class BondType(models.TextChoices):
    LTN = "LTN", "LTN"
    NTN_F = "NTN-F", "NTN-F"
    LFT = "LFT", "LFT"
    NTN_B = "NTN-B", "NTN-B"
    NTN_C = "NTN-C", "NTN-C"


class BondTerms(NamedTuple):
    # The share of the face value that is paid every six months, counted back from the maturity.
    coupon: Decimal = Decimal(0)
    # The dated rate that gives its face value, the VNA. Without one, that is 1,000 reais.
    face_rate: str = ""


# 10% and 6% a year, compounded half-yearly and rounded as the Treasury does.
BOND_TERMS: dict[str, BondTerms] = {
    BondType.LTN: BondTerms(),
    BondType.NTN_F: BondTerms(Decimal("0.04880885")),
    BondType.LFT: BondTerms(face_rate="VNALFT"),
    BondType.NTN_B: BondTerms(Decimal("0.02956301"), "VNANTNB"),
    BondType.NTN_C: BondTerms(Decimal("0.02956301"), "VNANTNC"),
}
