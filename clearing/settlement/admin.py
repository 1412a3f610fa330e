from clearing.custody.models import Obligation
from clearing.settlement.models import Instruction, NetBalance, Payment, SettlementDay
from marketops.kit.admin import register

register(Instruction, NetBalance, Obligation, Payment, SettlementDay)
