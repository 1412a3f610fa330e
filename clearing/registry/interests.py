"""What an account still has. Only the areas above the registry know, so they register here."""

from collections.abc import Callable

from clearing.registry.models.accounts import Account

Check = Callable[[Account], bool]

# Each says whether the account has something of its area: any at all, and options.
ANYTHING: list[Check] = []
OPTIONS: list[Check] = []


def has_position(account: Account) -> bool:
    return any(check(account) for check in (*ANYTHING, *OPTIONS))


def has_options(account: Account) -> bool:
    return any(check(account) for check in OPTIONS)
