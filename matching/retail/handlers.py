from matching import hooks
from matching.retail import queries
from matching.retail.services import accounts

hooks.RLP_COUNTERPARTIES.append(queries.counterparties)
hooks.rlp_entering.connect(accounts.check_order)
hooks.rlp_entered.connect(accounts.register_first)
