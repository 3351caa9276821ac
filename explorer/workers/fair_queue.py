"""Who may run long work, and when the rest can expect to.

All work starts in the lane for short work. Once its progress shows that it is longer, it moves to
the lane for its length. If that is full it stops, and starts again when its turn comes: keeping
every paused process would take a room's memory.
"""

import heapq
import math
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Lane:
    """For work with at most these `seconds` to go, of which `places` run at once."""

    seconds: float
    places: int


LANES = (Lane(10, 2), Lane(120, 2), Lane(math.inf, 3))
_SAMPLE = 3.0  # seconds of progress, from which the length of the work is judged


@dataclass(frozen=True)
class Wait:
    """A `place` in a lane's queue, counting from 1, and the likely `seconds` until the start."""

    place: int
    seconds: float


@dataclass(eq=False)
class Ticket:
    """One piece of an `owner`'s work. Its times are in seconds of a core to itself."""

    owner: object
    lane: int = 0
    admitted: threading.Event = field(default_factory=threading.Event)
    used: float = 0.0
    length: float | None = None  # as its progress suggests
    reports: list[tuple[float, float]] = field(default_factory=list)  # time used, fraction done

    def follow(self, fraction: float) -> float:
        """Revise the `length` by the `fraction` done, and give the least that seems to be left.

        Stages fill a bar at different paces, so the latest tells the length best. But one slow
        stage must not send short work to a long queue, so the whole run's pace counts too.
        """
        used, reports = self.used, self.reports
        # Until the first report the time may have gone on starting a process.
        if fraction > 0 and (not reports or used > 1.2 * reports[-1][0]):
            reports.append((used, fraction))
        old = [one for one in reports if one[0] <= min(used - _SAMPLE, used / 2)] or reports[:1]
        left = [
            (1 - fraction) * (used - since) / (fraction - before)
            for since, before in (old[:1] + old[-1:])
            if used - since >= _SAMPLE and fraction > before
        ]
        if left:
            self.length = used + left[-1]
        return min(left, default=0.0)


class FairQueue:
    """Work that shares some `cores`. In each lane, nobody's second comes before another's first.

    So an owner may fill a lane that nobody else wants, but gives up their newest when one does.
    """

    def __init__(
        self,
        cores: int,
        lanes: Sequence[Lane] = LANES,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._cores, self._lanes, self._clock = cores, lanes, clock
        self._tickets: list[Ticket] = []  # as they came to their lanes
        self._lock = threading.Lock()
        self._updated = clock()
        self._usual = _SAMPLE  # the time that work has lately spent in the first lane

    @contextmanager
    def ticket(self, owner: object) -> Iterator[Ticket]:
        """Join the queue. The work may run only while the ticket is `admitted`."""
        ticket = Ticket(owner)
        with self._changing():
            self._tickets.append(ticket)
        try:
            yield ticket
        finally:
            with self._changing():
                self._leave_lane(ticket)

    def report(self, ticket: Ticket, fraction: float) -> None:
        """Note the `fraction` done, which may move the work to another lane, or stop it."""
        with self._changing():
            if not ticket.admitted.is_set():
                return
            # Work that is always nearly done must not hold a place for ever.
            seconds = max(ticket.follow(fraction), ticket.used / 2)
            lane = next(n for n, lane in enumerate(self._lanes) if seconds <= lane.seconds)
            if lane > ticket.lane:
                self._leave_lane(ticket)
                ticket.lane, ticket.length = lane, max(ticket.length or 0, 2 * ticket.used)
                self._tickets.append(ticket)

    def wait(self, ticket: Ticket) -> Wait | None:
        """How a `ticket` stands, if it is not admitted."""
        with self._changing():
            if ticket.admitted.is_set():
                return None
            order, places = self._order(ticket.lane), self._lanes[ticket.lane].places
            ahead = order[places : order.index(ticket)]
            free_at = sorted(map(self._remaining, order[:places]))
            for other in ahead:
                heapq.heapreplace(free_at, free_at[0] + self._remaining(other))
            return Wait(len(ahead) + 1, free_at[0] * self._slowdown())

    def _remaining(self, ticket: Ticket) -> float:
        left = (ticket.length or self._usual) - ticket.used
        return left if left > 0 else ticket.used / 4  # it has overrun, by a guess

    def _slowdown(self) -> float:
        return max(1, sum(one.admitted.is_set() for one in self._tickets) / self._cores)

    def _order(self, lane: int) -> list[Ticket]:
        """Everyone's first, then everyone's second. Among equals, what runs there goes on."""
        tickets = [one for one in self._tickets if one.lane == lane]
        tickets.sort(key=lambda one: not one.admitted.is_set())
        counts, rank = Counter[object](), {}
        for one in tickets:
            rank[one] = counts[one.owner]
            counts[one.owner] += 1
        return sorted(tickets, key=rank.__getitem__)

    def _leave_lane(self, ticket: Ticket) -> None:
        self._tickets.remove(ticket)
        if ticket.lane == 0 and ticket.used:
            self._usual += (ticket.used - self._usual) / 4

    @contextmanager
    def _changing(self) -> Iterator[None]:
        """Count the time that has passed and, after the block, give out the places."""
        with self._lock:
            now = self._clock()
            share, self._updated = (now - self._updated) / self._slowdown(), now
            for ticket in self._tickets:
                if ticket.admitted.is_set():
                    ticket.used += share
            yield
            for number, lane in enumerate(self._lanes):
                order = self._order(number)
                for ticket in order[: lane.places]:
                    ticket.admitted.set()
                for ticket in order[lane.places :]:
                    ticket.admitted.clear()
                    ticket.used, ticket.reports = 0.0, []
