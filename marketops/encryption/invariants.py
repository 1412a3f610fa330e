from marketops.encryption import stored
from marketops.invariants import invariant


@invariant("the secret key opens every stored secret")
def _secrets_open() -> list[str]:
    return [f"the {name} was encrypted under another key" for name in stored.unreadable()]
