from clearing.otc_contracts.models import EtfIndex, OtcContract, OtcFlow
from clearing.otc_contracts.services.contracts import contract_register, flow_enter
from clearing.otc_contracts.services.etf_indices import etf_index_set
from marketops.api.resources import Resource
from marketops.approvals.api import AWAITED_STEPS, AWAITING
from marketops.approvals.services import ANSWERS

contracts = Resource(
    "otc-contracts",
    OtcContract,
    [
        *("id", "kind", "status", "date", "maturity", "buy_account", "sell_account", "guarantee"),
        *("guaranteed_side", "settles_elsewhere", "asset", "quantity", "price", "notional"),
        *("right", "premium", "buy_index", "buy_percent", "buy_rate", "sell_index"),
        *("sell_percent", "sell_rate", "fee", "trade", "gross_trade", "awaiting", "approval"),
    ],
    declared=AWAITING,
    prefetch=[AWAITED_STEPS],
    create=contract_register,
    actions=ANSWERS,
)
flows = Resource(
    "otc-flows",
    OtcFlow,
    [
        *("id", "contract", "kind", "date", "payer", "amount", "status", "settlement_date"),
        *("awaiting", "approval"),
    ],
    declared=AWAITING,
    prefetch=[AWAITED_STEPS],
    create=flow_enter,
    actions=ANSWERS,
)
etf_indices = Resource("etf-indices", EtfIndex, ["id", "etf", "assets"], create=etf_index_set)
