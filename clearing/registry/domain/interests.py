"""Whether an account still has a position. The apps above the registry answer, through hooks."""

from clearing.registry import hooks
from clearing.registry.models import Account


def has_position(account: Account) -> bool:
    return any(check(account) for check in (*hooks.HAS_POSITION, *hooks.HAS_OPTIONS))


def has_options(account: Account) -> bool:
    return any(check(account) for check in hooks.HAS_OPTIONS)


def uses_selic(account: Account) -> bool:
    return any(check(account) for check in hooks.USES_SELIC)
