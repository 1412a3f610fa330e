from dataclasses import dataclass

import pytest

from matching.engine.layout import Layout


@dataclass
class Quote:
    limit: int
    size: int = 100


def test_a_renamed_field_keeps_its_stored_name_and_a_new_one_gets_its_default():
    layout = Layout(Quote, "price:limit size")

    assert layout.build(price=7) == Quote(limit=7, size=100)
    assert layout.stored(Quote(7, 200)) == {"price": 7, "size": 200}


@pytest.mark.parametrize(("names", "odd"), [("price size", "limit, price"), ("limit", "size")])
def test_a_field_that_is_renamed_or_added_without_its_layout_stops_the_start(names, odd):
    with pytest.raises(TypeError, match=f"differ in {odd}"):
        Layout(Quote, names)
