import gc


def collect_seldom() -> None:
    """For the long-lived processes. A batch makes many thousands of objects with no cycles among
    them, and at the usual pace Python would keep walking every resting order in search of some.
    """
    gc.set_threshold(50_000, 20, 20)
