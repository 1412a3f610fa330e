import html
import re


def crawl(fetch, root, also=()):
    """One page of each shape that links lead to: its status and text, by address."""
    pages, shapes, queue = {}, set(), [*also, root]
    while queue:
        address = queue.pop()
        shape = re.sub(r"/[^/]*[0-9][^/]*/", "/*/", address.partition("?")[0])
        if shape not in shapes and address.startswith("/admin/") == (root == "/admin/"):
            shapes.add(shape)
            pages[address] = _status, text = fetch(address)
            queue += map(html.unescape, re.findall(r'<a [^>]*href="(/[^"#]*)', text))
    return pages


def broken(pages):
    return {address: status for address, (status, _text) in pages.items() if status != 200}
