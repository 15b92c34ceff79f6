import pytest

from constants.declarations import DECLARED
from constants.errors import BadInput

TWIN, DESTINATIONS = DECLARED["station_twin_url"], DECLARED["device_destinations"]


@pytest.mark.parametrize(
    ("constant", "typed", "value"),
    [
        (TWIN, " https://kinki.example/ ", "https://kinki.example"),
        (TWIN, "ｈｔｔｐ：／／kinki.example：８０００", "http://kinki.example:8000"),
        (TWIN, "http://[2001:db8::1]:8000", "http://[2001:db8::1]:8000"),
        (TWIN, "", ""),
        (
            DESTINATIONS,
            "tcp://a.example:1 ftp://u@b.example/in",
            ["tcp://a.example:1", "ftp://u@b.example/in"],
        ),
        (DESTINATIONS, ["tcp://a.example:1", "tcp://a.example:1/"], ["tcp://a.example:1"]),
    ],
)
def test_an_address_is_stored_in_one_form(constant, typed, value):
    assert constant.clean(typed) == value


@pytest.mark.parametrize(
    ("constant", "typed"),
    [
        (TWIN, "kinki.example"),
        (TWIN, "ftp://kinki.example"),
        (TWIN, "https://"),
        (TWIN, "https://kinki.example:99999"),
        (TWIN, "https://kinki.example/?a=1"),
        (TWIN, "https://user@kinki.example"),
        (TWIN, "https://kinki\n.example"),
        (TWIN, ":" * 1_000_000),
        (DESTINATIONS, "tcp://a.example"),
        (DESTINATIONS, [f"tcp://a.example:{port}" for port in range(1, 22)]),
    ],
    ids=lambda each: f"{getattr(each, 'name', each)!s:.30}",
)
def test_what_is_no_usable_address_is_refused(constant, typed):
    with pytest.raises(BadInput, match=constant.name):
        constant.clean(typed)


@pytest.mark.parametrize("typed", ["ftp://u:hush@a.example", "u:hush@a.example", "ftp://u:hush/1@a.example"])
def test_a_password_is_refused_and_not_repeated(typed):
    with pytest.raises(BadInput, match="password") as refused:
        DESTINATIONS.clean(typed)
    assert "hush" not in str(refused.value)
