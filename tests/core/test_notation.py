"""Numbers and dates in each language, typed and shown."""

import pytest
from django.utils import translation

from marketops.kit import wording
from tests.support.callers import pick

PORTUGUESE, ENGLISH = ({"accept-language": code} for code in ("pt-BR", "en"))


def enter(sign_in, language, quantity, price):
    form = {"client_order_id": "typed", "side": "buy", "quantity": quantity, "price": price}
    return sign_in("clerk", "3").post("/books/WEGE3/", form, headers=language)


@pytest.mark.parametrize(
    ("language", "quantity", "price", "meant"),
    [
        (PORTUGUESE, "1.000", "9,55", (1000, "9.55")),
        (PORTUGUESE, "1000", "9.55", (1000, "9.55")),
        (PORTUGUESE, "1.200.000", "1.000", (1_200_000, "1000.00")),
        (ENGLISH, "1,000", "1,234.50", (1000, "1234.50")),
        (ENGLISH, " 100 ", "9,55", (100, "9.55")),
    ],
)
def test_a_form_reads_its_languages_numbers(market, sign_in, language, quantity, price, meant):
    enter(sign_in, language, quantity, price)

    assert pick(market["3"].rows("orders/"), "quantity", "price") == [meant]


@pytest.mark.parametrize(
    ("language", "quantity", "price"),
    [
        (ENGLISH, "1.000", "9.55"),
        (ENGLISH, "100", "1.000"),
        (PORTUGUESE, "1,000", "9,55"),
        (PORTUGUESE, "100", "1,500"),
        (PORTUGUESE, "1.00", "9,55"),
        (PORTUGUESE, "100", "1.2.3"),
    ],
)
def test_a_number_that_could_be_read_two_ways_is_refused(
    market, sign_in, language, quantity, price
):
    page = enter(sign_in, language, quantity, price)

    assert (page.status_code, market["3"].rows("orders/")) == (400, [])
    assert f'value="{quantity}"' in page.text
    assert f'value="{price}"' in page.text


@pytest.mark.parametrize(
    ("language", "plain", "shown"),
    [(PORTUGUESE, "14.125", "14,125"), (PORTUGUESE, "1.500", "1,50"), (ENGLISH, "1.500", "1.50")],
)
def test_a_link_fills_a_form_in_the_readers_notation(market, sign_in, language, plain, shown):
    page = sign_in("clerk", "3").get(f"/orders/new/?price={plain}", headers=language)

    assert f'value="{shown}"' in page.text


def test_the_switch_turns_pages_to_portuguese_with_brazilian_figures(market, sign_in):
    trade, clerk = market.trade("3", "72", 1200, "10.55"), sign_in("clerk", "3")

    clerk.post("/language/", {"language": "pt-br"})
    page = clerk.get(f"/trades/{trade['id']}/").text

    for shown in ('lang="pt-br"', ">10,55<", ">1.200<", ">12.660,00<", ">04/03/2026<"):
        assert shown in page


def test_a_refusals_figures_follow_the_language_and_quotes_stay_as_typed():
    said = "Above 1234.50 since 2026-03-02 10:30:00 in 3-1001, 2101-6 and 901.12-3, not '1.000'."

    with translation.override("pt-br"):
        assert wording.sentence(said) == (
            "Above 1.234,50 since 02/03/2026 10:30:00 in 3-1001, 2101-6 and 901.12-3, not '1.000'."
        )
    assert wording.sentence(said) == said
