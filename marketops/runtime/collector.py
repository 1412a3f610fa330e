import gc


def collect_seldom() -> None:
    """Makes garbage collection rarer.

    A start or a batch creates many thousands of live objects, which Python would keep scanning.
    """
    gc.set_threshold(50_000, 20, 20)
