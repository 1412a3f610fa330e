from clearing.registry.domain import link_ends
from clearing.registry.services import accounts
from marketops.access import hooks as access_hooks

access_hooks.participant_registered.connect(accounts.open_automatic_accounts)
access_hooks.participant_changing.connect(link_ends.keep_linked_holder)
