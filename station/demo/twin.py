"""The demo's twin: a whole second station, which is given the same files.

It reads one line of JSON from the first station, answers with one, and ends when its input closes.
Its home is kept from one start of the demo to the next.
"""

import json
import os
import sys
from typing import Any

from processing import lifeline
from station import database
from station.runtime import sockets

_NAME = "Kinki (demo twin)"
_PLANTED_SITE, _PLANTED = "funabashi", "radarproc_alpha"
_SHORTEST_PAUSE_S = 4.0  # within the time that the alarms give each loop to start


def main() -> None:
    os.nice(10)  # its film must not slow the first station's map
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "w")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    brief = json.loads(sys.stdin.readline())
    lifeline.end_with_input()
    listener = sockets.listen("127.0.0.1", 0)
    with database.opened():
        from django.utils import timezone

        from processing.jobs import loops
        from processing.pipeline.models import RawFile
        from station.demo.rain import forget_old
        from station.runtime.serve import serve

        held = list(RawFile.objects.values_list("sha256", flat=True))
        answer = {"url": sockets.url_of(listener), "token": _set_up(brief), "held": held}
        print(json.dumps(answer), file=answers, flush=True)
        loops.shortest_pause_s = _SHORTEST_PAUSE_S
        loops.repeat("forgetting", 60, lambda: forget_old(timezone.now()))
        serve(listener, workers=1)
    os._exit(1)


def _set_up(brief: dict[str, Any]) -> str:
    """Take the first station's constants but for one. Returns the token with which it may ask."""
    from constants.accounts import tokens
    from constants.bands import Band
    from constants.declarations.constant import Scope
    from constants.keys import Key
    from constants.language import gettext_noop
    from constants.models import Revision
    from constants.network import network
    from constants.revising import revise
    from constants.values import ConstantSet
    from station.demo.own_constants import AUTHOR
    from station.demo.staff import open_accounts
    from station.runtime.first_settings import introduce

    open_accounts(brief["passwords"])
    theirs = ConstantSet.from_document(brief["constants"])
    planted_key = Key(Scope.SITE, _PLANTED_SITE, _PLANTED)
    shared = {
        key: value
        for key, _ours, value in Revision.objects.latest().constants.differences(theirs)
        if not key.is_local and key != planted_key and (key.scope is not Scope.SITE or key.place in network())
    }
    revise(shared, author=AUTHOR, why=gettext_noop("As at the first station"), internal=True)
    introduce(
        name=_NAME,
        twin_url=brief["url"],
        twin_token=brief["token"],
        author=AUTHOR,
        why=gettext_noop("The demo's twin"),
    )
    alpha = theirs.for_radar(Band.X, _PLANTED_SITE)[_PLANTED]
    planted = round(alpha + 0.1 if alpha < 2 else alpha - 0.1, 3)
    revise({planted_key: planted}, author=AUTHOR, why=gettext_noop("The planted difference"))
    return tokens.issue_for_machine("twin", "demo", author=AUTHOR)


if __name__ == "__main__":
    main()
