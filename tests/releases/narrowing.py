"""Whether today's surface still offers all that a release's did.

A surface maps the name of each thing to its traits. Each trait has its own way to break a caller.
"""

import re


def _lost(was, now):
    return sorted(set(was or ()) - set(now or ()), key=str)


def _in_common(these, those):
    return [each for each in these if each in those]


# Each gives what is wrong, or something false. A trait that a thing lacks is None.
FAULTS = {
    "is": lambda was, now: was is not None and was != now and f"is {now!r}, not {was!r}",
    "has": lambda was, now: (lost := _lost(was, now)) and f"has lost {lost}",
    "needs": lambda was, now: (more := _lost(now, was)) and f"now needs {more}",
    # Without it, any value will do.
    "only": lambda was, now: (
        now is not None and (was is None or _lost(was, now)) and f"is now only {now}, not {was}"
    ),
    "most": lambda was, now: (
        now is not None and (was is None or now < was) and f"is now at most {now}, not {was}"
    ),
    "least": lambda was, now: (
        now is not None and (was is None or now > was) and f"is now at least {now}, not {was}"
    ),
    # Positional parameters, to which more may be added at the end.
    "starts": lambda was, now: (
        was and (now or [])[: len(was)] != was and f"starts with {now}, not {was}"
    ),
    "order": lambda was, now: (
        was
        and now
        and _in_common(was, now) != _in_common(now, was)
        and f"has the order {now}, not {was}"
    ),
}


def _by_app(surface):
    """One route serves all apps' pages in the admin. Split up, it may gain apps but lose none."""
    split = {}
    for name, value in surface.items():
        apps = re.fullmatch(r"route admin/\^\(\?P\*(.+)\)/\$", name)
        names = [f"route admin/{app}/" for app in apps[1].split("|")] if apps else [name]
        split |= dict.fromkeys(names, value)
    return split


def breaks(released, today):
    """What a program or a data set of the release would now miss, by the thing's name."""
    found, today = {}, _by_app(today)
    for name, was in _by_app(released).items():
        if (now := today.get(name)) is None:
            found[name] = "is gone"
        else:
            faults = (FAULTS[each](was.get(each), now.get(each)) for each in sorted({*was, *now}))
            found[name] = "; ".join(filter(None, faults))
    return {name: fault for name, fault in found.items() if fault}
