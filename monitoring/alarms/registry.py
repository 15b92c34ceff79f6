"""The alarm checks. Each lives with its subject, in a file whose name ends in `checks.py`."""

from collections.abc import Callable, Mapping
from functools import cache

from monitoring.alarms.catalogue import import_all
from monitoring.alarms.readings import Check
from monitoring.alarms.rests import Resting

_declared: dict[str, Check] = {}
_may_rest: set[str] = set()


def alarm_check(name: str, *, may_rest: bool = False) -> Callable[[Check], Check]:
    """Declare a check. The name is stored with its alarms, and is shown if the check itself fails.

    One `may_rest` if its troubles take minutes to matter, and explain no other check's. See `rests.py`.
    """

    def declare(check: Check) -> Check:
        if _declared.setdefault(name, check) is not check:
            raise ValueError(f"two alarm checks are called {name}")
        if may_rest:
            _may_rest.add(name)
        return check

    return declare


@cache
def all_checks() -> Mapping[str, Check]:
    import_all("*checks.py")
    return dict(sorted(_declared.items()))


@cache
def checks_with_rests() -> Mapping[str, Check]:
    """For the loop that makes them again and again."""
    return {name: Resting(check) if name in _may_rest else check for name, check in all_checks().items()}
