"""Opens every page of the data set in MARKETOPS_DATA, as one role in one language.

It runs in a process of its own, since only there can it count a page's queries.
"""

import gettext
import json
import re
import sys
from collections import Counter
from html.parser import HTMLParser
from pathlib import Path

import django

from marketops.runtime.collector import collect_seldom
from tests.support.crawling import crawl

ENGLISH = re.compile(r" (the|of|is|and|with|from|to|not|this|by|at|was|has) ")
DOWNLOAD = re.compile(r"\.(csv|xlsx|txt|pdf)\b|/file/")


class Words(HTMLParser):
    """What a page shows or reads aloud, but for code and what it marks as untranslatable."""

    def __init__(self):
        super().__init__()
        self.texts, self.hidden = set(), []

    def handle_starttag(self, tag, attributes):
        is_code = tag in ("script", "style", "code") or ("translate", "no") in attributes
        if is_code or [tag] == self.hidden[-1:]:
            self.hidden.append(tag)
        self.texts |= {
            value for name, value in attributes if name in ("aria-label", "placeholder", "title")
        }

    def handle_endtag(self, tag):
        if [tag] == self.hidden[-1:]:
            self.hidden.pop()

    def handle_data(self, data):
        if not self.hidden:
            self.texts.add(" ".join(data.split()))


def left_in_english(page, catalogue):
    words = Words()
    words.feed(page)
    return sorted(
        text for text in words.texts if text and (text in catalogue or ENGLISH.search(text))
    )


def english_of_the_catalogue():
    import marketops

    folder = Path(marketops.__file__).parent / "locale"
    messages = gettext.translation("django", folder, ["pt_BR"])._catalog
    portuguese = {text.casefold() for text in messages.values()}
    english = (key.rpartition("\x04")[2] for key in messages if isinstance(key, str) and key)
    return {
        spelling
        for text in english
        if text.casefold() not in portuguese
        for spelling in (text, text[0].upper() + text[1:])
        # One lower-case word may be a code, or an icon's name.
        if " " in spelling or spelling[0].isupper()
    }


def was_netted_away(address):
    """The market keeps trading, so netting may drop a row between its link and its visit."""
    from clearing.settlement.models import Instruction, NetBalance

    named = re.match(r"/([\w-]+)/(\d+)/", address)
    model = named and {"instructions": Instruction, "net-balances": NetBalance}.get(named[1])
    return bool(model) and not model.objects.filter(pk=named[2]).exists()


def tour(username, language, root):
    from django.db import connection
    from django.test import Client

    from marketops.access.actors import Actor, Channel
    from marketops.access.models import User
    from marketops.kit.specs import PAGES

    user = User.objects.get(username=username)
    actor = Actor(username, Channel.BROWSER, user.participant)
    browser = Client(raise_request_exception=False, headers={"host": "localhost"})
    browser.force_login(user)
    browser.cookies["django_language"] = language
    catalogue = english_of_the_catalogue() if language != "en" else None
    seen = {}

    def fetch(address):
        if DOWNLOAD.search(address) or address.startswith("/api/"):
            return 200, ""
        statements = Counter()

        def count(execute, statement, *arguments):
            # A page opens a transaction only to catch up with the market, which keeps moving.
            statements[statement] += not connection.in_atomic_block
            return execute(statement, *arguments)

        with connection.execute_wrapper(count):
            answer = browser.get(address)
        if answer.status_code == 404 and was_netted_away(address):
            return 404, ""
        page = answer.getvalue().decode(errors="replace")
        is_html = "html" in answer.headers["Content-Type"]
        seen[address] = {
            "status": answer.status_code,
            "is_list": "data-selection" in page or 'id="changelist"' in page,
            "queries": statements.total(),
            "repeats": max(statements.values()),
            "english": left_in_english(page, catalogue) if catalogue and is_html else [],
        }
        return answer.status_code, page

    lists = [f"/{each.resource.path}/" for each in PAGES.values() if each.allowed(actor)]
    crawl(fetch, root, [*lists, "/search/?q=1"])
    return seen


if __name__ == "__main__":
    collect_seldom()
    django.setup()
    print(json.dumps(tour(*sys.argv[1:])))
