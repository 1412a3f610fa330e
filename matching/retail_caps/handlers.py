from clearing.allocation import hooks as allocation_hooks
from matching import hooks
from matching.retail_caps.domain import bars, flows

allocation_hooks.trades_cancelled.connect(flows.restate_flows)
hooks.rlp_entering.connect(bars.check_order)
hooks.RLP_COUNTERPARTIES.append(bars.counterparties)
