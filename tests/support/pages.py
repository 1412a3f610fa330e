"""Reading a page and sending its form, as a browser would."""

import html
import re
from collections import defaultdict
from html.parser import HTMLParser

NOTICE = re.compile(
    r'<p class="notice (success|warning|error)" role="status">(.*?)</p>'
    r'|<div class="[^"]*\brounded-default[^"]*\bbg-(green|orange|red)-100[^"]*">(.*?)</div>',
    re.DOTALL,
)
ADMIN_COLOURS = {"green": "success", "red": "error"}


def text_of(markup):
    markup = getattr(markup, "text", markup)
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", markup)).split())


def notices(page):
    """What the page says came of the last request: each notice's level and its text."""
    return [
        (level or ADMIN_COLOURS.get(colour, "warning"), text_of(text or admin_text))
        for level, text, colour, admin_text in NOTICE.findall(page.text)
    ]


def said(page, level, *words):
    ((found, text),) = notices(page)
    assert (found, [word for word in words if word not in text]) == (level, []), text
    assert level == "success" or "done" not in text


class _Form(HTMLParser):
    def __init__(self):
        super().__init__()
        self.values, self.is_open, self.select = defaultdict(list), False, None

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        if tag == "form":
            self.is_open = given.get("method") == "post" and "operation" in given.get("class", "")
        elif tag == "select":
            self.select = given["name"]
        elif self.is_open and tag == "option" and "selected" in given:
            self.values[self.select].append(given["value"])
        elif self.is_open and tag == "input" and given.get("type") != "file":
            is_sent = given.get("type") != "checkbox" or "checked" in given
            self.values[given["name"]] += [given.get("value") or ""] * is_sent


def form_of(page):
    parser = _Form()
    parser.feed(page.text)
    return {
        name: each[0] if len(each) == 1 else each for name, each in parser.values.items() if each
    }


def send(browser, address, typed=(), **more):
    """Opens the form, changes only what is typed, sends it, and gives the page that follows."""
    values = form_of(browser.get(address)) | dict(typed) | more
    return browser.post(address, values, follow=True)


def link(page, label):
    return html.unescape(re.search(rf'href="([^"]*)"[^>]*>\s*{re.escape(label)}\s*<', page.text)[1])


def in_portuguese(browser):
    browser.cookies["django_language"] = "pt-br"
    return browser
