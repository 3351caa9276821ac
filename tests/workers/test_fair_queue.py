"""A room's studies on a simulated clock: who runs, who waits, and what they are told."""

import random
from collections import Counter
from contextlib import ExitStack

import pytest

from explorer.workers.fair_queue import LANES, FairQueue

HALF_HOUR = 1800


class Study:
    """Needs `seconds` of a core, after `start_up` with no progress. `shape` bends its reports."""

    def __init__(self, room, owner, seconds, start_up=0, shape=lambda done: done):
        self.seconds, self.start_up, self.shape = seconds, start_up, shape
        self.held = ExitStack()
        self.ticket = self.held.enter_context(room.queue.ticket(owner))
        self.done, self.lost, self.came, self.ended = 0.0, 0.0, room.now, None

    @property
    def running(self):
        return self.ended is None and self.ticket.admitted.is_set()


class Room:
    """One core, shared equally by whatever runs, a second at a time."""

    def __init__(self):
        self.now, self.studies = 0, []
        self.queue = FairQueue(1, clock=lambda: self.now)

    def run(self, *arguments, **options):
        self.studies.append(Study(self, *arguments, **options))
        return self.studies[-1]

    def tick(self, seconds=1):
        for _ in range(seconds):
            running = [study for study in self.studies if study.running]
            self.now += 1
            for study in running:
                study.done += 1 / len(running)
                done = max(0, study.done - study.start_up) / study.seconds
                if done >= 1:
                    study.ended = self.now
                    study.held.close()
                else:
                    self.queue.report(study.ticket, study.shape(done))
            for study in self.studies:
                if study.ended is None and not study.running:
                    study.lost, study.done = study.lost + study.done, 0.0

    def until(self, condition):
        began = self.now
        while not condition():
            assert self.now < 100_000
            self.tick()
        return self.now - began


@pytest.fixture
def room():
    return Room()


@pytest.mark.parametrize("long_ones", [4, 29])
@pytest.mark.parametrize("seconds", [2, 60])
def test_shorter_work_starts_at_once_and_is_never_stopped(room, long_ones, seconds):
    for learner in range(long_ones):
        room.run(learner, HALF_HOUR)
    room.until(lambda: all(study.ticket.lane == 2 for study in room.studies))
    short = room.run("Ana", seconds)
    assert short.running
    assert room.until(lambda: short.ended) <= seconds * (LANES[2].places + 1) + 1
    assert short.lost == 0
    assert max(study.lost for study in room.studies) < 5


def test_a_slow_start_does_not_make_short_work_long(room):
    study = room.run("Ana", 4, start_up=8)
    room.until(lambda: study.ended)
    assert study.ticket.lane == 0


@pytest.mark.parametrize(
    "shape", [lambda _: 0, lambda _: 0.99, lambda done: 1 - 0.5 ** (1000 * done)]
)
def test_work_cannot_keep_a_short_lane_by_what_it_reports(room, shape):
    study = room.run("Ana", HALF_HOUR, shape=shape)
    assert room.until(lambda: study.ticket.lane >= 1) <= 2 * LANES[0].seconds + 1
    assert room.until(lambda: study.ticket.lane == 2) <= 2 * LANES[1].seconds


def test_one_learner_may_fill_a_lane_until_another_wants_it(room):
    hers = [room.run("Ana", HALF_HOUR) for _ in range(5)]
    room.tick(200)
    assert [study.running for study in hers] == [True, True, True, False, False]
    his = room.run("Ben", HALF_HOUR)
    room.tick(200)
    assert (his.running, his.lost) == (True, 0)
    assert [study.running for study in hers] == [True, True, False, False, False]
    assert [room.queue.wait(study.ticket).place for study in hers[2:]] == [1, 2, 3]


def test_a_late_learner_goes_before_the_other_tabs_of_an_early_one(room):
    room.run("Ana", 5), room.run("Ben", 5)
    tabs, late = [room.run("Ana", 5) for _ in range(10)], room.run("Cy", 5)
    assert [room.queue.wait(one.ticket).place for one in (late, *tabs)] == list(range(1, 12))


def test_the_estimate_is_the_wait_that_follows(room):
    studies = [room.run(n, seconds) for n, seconds in enumerate([900, 400, 1500, 700, 300, 1000])]
    room.tick(200)
    told = {one: room.queue.wait(one.ticket) for one in studies if not one.running}
    assert [wait.place for wait in told.values()] == [1, 2, 3]
    asked = room.now
    for study, wait in told.items():
        room.until(lambda study=study: study.running)
        assert wait.seconds == pytest.approx(room.now - asked, abs=5)  # the ticks' rounding


def test_the_estimate_is_not_misled_by_a_first_stage_that_fills_the_bar_quickly(room):
    def after_a_fit(done):
        return min(100 * done, 0.1 + 0.9 * done)

    studies = [room.run(learner, 1500, shape=after_a_fit) for learner in range(4)]
    room.tick(300)
    [last] = [study for study in studies if not study.running]
    told = room.queue.wait(last.ticket).seconds
    assert told == pytest.approx(room.until(lambda: last.running), rel=0.01)


def test_a_slow_last_stage_does_not_make_short_work_long(room):
    study = room.run("Ana", 15, shape=lambda done: min(5 * done, 0.9 + done / 1000))
    room.until(lambda: study.ended)
    assert study.ticket.lane == 0


def test_the_estimate_for_untried_work_is_learned_from_the_room(room):
    studies = [room.run(learner, 8) for learner in range(30)]
    room.until(lambda: studies[14].ended)
    told = room.queue.wait(studies[-1].ticket).seconds
    assert told == pytest.approx(room.until(lambda: studies[-1].running), rel=0.1)


@pytest.mark.parametrize("seed", range(5))
def test_in_any_room_all_work_ends_and_nobody_has_two_places_while_another_has_none(room, seed):
    chance = random.Random(seed)
    for _ in range(1500):
        if room.now < 300 and chance.random() < 0.07:
            room.run(chance.randrange(5), chance.choice([1, 3, 8, 30, 150]), chance.randrange(3))
        room.tick()
        for number, lane in enumerate(LANES):
            here = [one for one in room.studies if not one.ended and one.ticket.lane == number]
            held = Counter(one.ticket.owner for one in here if one.running)
            assert held.total() == min(len(here), lane.places)
            for waiting in (one for one in here if not one.running):
                assert held[waiting.ticket.owner] >= max(held.values()) - 1
    room.until(lambda: all(study.ended for study in room.studies))
