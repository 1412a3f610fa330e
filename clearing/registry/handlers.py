from clearing.registry.domain import link_ends, roles
from clearing.registry.services import accounts
from marketops.access import hooks as access_hooks

access_hooks.participant_registered.connect(accounts.open_automatic_accounts)
access_hooks.participant_changing.connect(link_ends.keep_linked_holder)
access_hooks.participant_changing.connect(roles.keep_what_is_relied_on)
access_hooks.participant_changing.connect(accounts.follow_roles)
