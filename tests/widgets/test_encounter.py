import pytest
from playwright.sync_api import expect

import patlib as pat
from tests.widgets.reading import choose, number
from tests.widgets.using import encounter_rows, use


def hand(root, name):
    return "".join(root.locator(f'.pat-hand[data-name="{name}"] .pat-card').all_text_contents())


def test_seed_one_tells_the_story_of_figure_1(show):
    root = show(pat.widgets.Encounter(seed=1))
    assert (hand(root, "listener"), hand(root, "speaker")) == ("+++−−", "++−−−")
    assert encounter_rows(root)[0] == ["0.288", "0.584", "0.128"]
    for action, told in [
        ("Listen?", "It listens."),
        ("Drop one", "It drops a negative one."),
        ("Copy one", "It copies a positive one: 3 → 4."),
    ]:
        expect(root).not_to_contain_text(told)
        root.get_by_role("button", name=action).click()
        expect(root).to_contain_text(told)
    assert (hand(root, "listener").count("+"), hand(root, "speaker")) == (4, "++−−−")
    root.get_by_role("button", name="Meet again").click()
    assert hand(root, "listener") == "+++−−"


def test_opposite_extremes_listen_only_without_homophily(show):
    root = show(pat.widgets.Encounter(listener=0, speaker=5))
    root.get_by_role("button", name="Listen?").click()
    expect(root).to_contain_text("It does not listen: 0 → 0.")
    choose(root, "alpha", 0)
    assert [number(text) for text in encounter_rows(root)[0]] == [0, 0, 1]


def test_a_students_own_homophily_fits_a_phone(show):
    widget = pat.widgets.Encounter(M=12, homophily=lambda d: 0.3 if d < 0.5 else 0.9, seed=2)
    root = show(widget, width=390)
    use(root, widget)
    expect(root.get_by_role("slider")).to_have_count(2)
    assert root.evaluate("root => root.scrollWidth <= root.clientWidth")


@pytest.mark.parametrize(
    ("options", "message"),
    [({"M": 13}, "limit of 12"), ({"listener": 6}, "from 0 to M"), ({"speaker": 0.4}, "whole")],
)
def test_bad_input_says_what_to_change(options, message):
    with pytest.raises(ValueError, match=message):
        pat.widgets.Encounter(**options)
