"""Numbers and dates as people write them, turned into the plain notation that inputs take."""

import re

OTHER_MARK = {".": ",", ",": "."}
BRAZILIAN_DATE = re.compile(r"([0-9]{1,2})/([0-9]{1,2})/([0-9]{4})(?=$|[ T])")
WRITTEN_NUMBER = {
    mark: re.compile(rf"-?([0-9]+|[1-9][0-9]{{0,2}}([{group}][0-9]{{3}})+)([{mark}][0-9]+)?")
    for mark, group in OTHER_MARK.items()
}


def plain_number(text: str, decimal_mark: str) -> str | None:
    """`1.234,5` as `1234.5`; or None if, with that decimal mark, it is no well-formed number."""
    if not WRITTEN_NUMBER[decimal_mark].fullmatch(text):
        return None
    return text.replace(OTHER_MARK[decimal_mark], "").replace(decimal_mark, ".")


def plain_date(text: str) -> str:
    """`31/12/2026` as `2026-12-31`, with any time that follows. Other text is left as it is."""
    written = BRAZILIAN_DATE.match(text)
    if not written:
        return text
    day, month, year = written.groups()
    return f"{year}-{month:0>2}-{day:0>2}{text[written.end() :]}"
