import gc


def collect_seldom() -> None:
    """A start or a batch makes many thousands of objects that are not garbage, and at the usual
    pace Python would keep walking all of them, and every resting order, in search of some.
    """
    gc.set_threshold(50_000, 20, 20)
