"""A thread for each link, started and ended as the constants and tokens change."""

import socket
import ssl
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime

from django.db import Error, connection
from django.utils import timezone

from constants.accounts.models import Token
from constants.errors import cause_of
from constants.language import gettext as _
from publishing.distribution import conversation, ftp, offers, sftp
from publishing.distribution.centre import Centre
from publishing.distribution.channel import Broken, Channel, Side, answered, dialled, printable
from publishing.distribution.connections import REDIAL_S, Troubles
from publishing.distribution.feed import Feed, Taker
from publishing.distribution.models import Delivery, Link
from publishing.distribution.peers import Peer, links_by_peer, peers, receivers

LOOK_EVERY_S = 0.5


class Switchboard:
    def __init__(self) -> None:
        self._ends: dict[Peer, threading.Event] = {}
        self._changing = threading.Lock()
        self._diallers: dict[tuple[str, str], threading.Thread] = {}

    def follow(self, now: datetime) -> None:
        """A peer whose secret changes is another peer, so its connection ends too."""
        with self._changing:
            wanted = peers()
            for peer in self._ends.keys() - wanted:
                self._ends.pop(peer).set()
            links = links_by_peer()
            for gone in links.keys() - {(peer.kind, peer.name) for peer in wanted}:
                links[gone].delete()
            for peer in wanted:
                if (peer.kind, peer.name) not in links:
                    Link.objects.get_or_create(kind=peer.kind, name=peer.name, defaults={"created_at": now})
                if peer not in self._ends:
                    self._ends[peer] = end = threading.Event()
                    if peer.kind != Link.Kind.RECEIVER:
                        self._start_dialling(peer, end)

    def _start_dialling(self, peer: Peer, end: threading.Event) -> None:
        earlier = self._diallers.get((peer.kind, peer.name))
        thread = threading.Thread(target=_keep, args=(peer, end, earlier), name=peer.name, daemon=True)
        self._diallers[peer.kind, peer.name] = thread
        thread.start()

    def answer(self, tls: ssl.SSLContext, caller: socket.socket, _host: str) -> None:
        """Serve a receiver that has dialled."""
        try:
            with answered(caller, Side.STATION, tls) as channel:
                known = receivers()
                connection.close()  # a caller that never greets must not hold one of the database's
                peer = known[channel.admit([each.secret for each in known])]
                Token.objects.filter(digest=peer.secret).update(last_used_at=timezone.now())
                self.follow(timezone.now())
                if end := self._ends.get(peer):
                    with _link_of(peer) as link:
                        _feed(link, conversation.Receiver(channel), end, Troubles(str(link)))
        except Error as error:
            raise Broken(_("the database does not answer: %(cause)s", cause=error)) from error
        finally:
            connection.close()


def forget() -> None:
    """Deliveries of frames that are no longer on offer, once the process log has them."""
    Delivery.objects.filter(has_news=False).exclude(frame__in=offers.on_offer(offers.catch_up())).delete()


def _keep(peer: Peer, end: threading.Event, earlier: threading.Thread | None) -> None:
    if earlier:  # two at once would write to one hidden file of an FTP server
        earlier.join()
    troubles = Troubles(f"{peer.kind.capitalize()} {peer.name}")
    while not end.is_set():
        try:
            with _link_of(peer) as link:
                _dial(peer, link, end, troubles)
        except Exception as error:
            troubles.failed(error, foreseen=isinstance(error, OSError | Error | Link.DoesNotExist))
        finally:
            connection.close()
        end.wait(REDIAL_S)


def _dial(peer: Peer, link: Link, end: threading.Event, troubles: Troubles) -> None:
    if peer.kind == Link.Kind.SOURCE:
        with _called(peer, Side.RECEIVER) as channel:
            _take(link, channel, end, troubles)
    elif peer.name.startswith("ftp:"):
        with ftp.opened(peer.name, peer.secret) as server:
            _feed(link, server, end, troubles)
    elif peer.name.startswith("sftp:"):
        with sftp.opened(link, peer.secret) as secure_server:
            _feed(link, secure_server, end, troubles)
    else:
        with _called(peer, Side.STATION) as channel:
            _feed(link, conversation.Receiver(channel), end, troubles)


@contextmanager
def _called(peer: Peer, side: Side) -> Iterator[Channel]:
    if not peer.secret:
        raise Broken(_("no password or token is stored for this address"))
    with dialled(peer.name, side, [peer.secret]) as channel:
        yield channel


@contextmanager
def _link_of(peer: Peer) -> Iterator[Link]:
    """Its row, which is told what went wrong."""
    link = Link.objects.get(kind=peer.kind, name=peer.name)
    link.connected_at = None
    try:
        yield link
    except Exception as error:
        with suppress(Error):
            link.note(problem=printable(cause_of(error)))
        raise


def _feed(link: Link, taker: Taker, end: threading.Event, troubles: Troubles) -> None:
    feed = Feed(link, taker, timezone.now)
    while not end.is_set():
        was_busy = feed.step()
        troubles.works()
        if not was_busy:
            time.sleep(LOOK_EVERY_S)


def _take(link: Link, channel: Channel, end: threading.Event, troubles: Troubles) -> None:
    for held in conversation.take(channel, Centre(timezone.now), link.name):
        if end.is_set():
            return
        link.works(timezone.now())
        troubles.works()
        newest = max(filter(None, [link.newest_minute, *(each.time for each in held)]), default=None)
        if newest != link.newest_minute:
            link.note(newest_minute=newest)
