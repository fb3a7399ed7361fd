"""When the broker counts as dropping our messages."""

import pytest

from bridge.loop import Loop
from bridge.mqtt.echo import Echo
from tests.support.virtual import VirtualClock

KEPT = ("payload", True)


class Broker:
    def __init__(self):
        self.clock = VirtualClock()
        self.loop = Loop(self.clock)
        self.pings, self.news, self.sent = [], [], []
        self.echo = Echo(
            self.loop, self.pings.append, self.news.append, lambda: self.news.append([]), self.send
        )
        self.echo.subscribed(["own/+"])

    def send(self, topic, message):
        self.sent.append(topic)
        self.echo.sent(topic, message)

    def run(self, seconds, answering=True):
        for _ in range(seconds):
            self.clock.time += 1
            self.loop.turn()
            while answering and self.pings:
                self.pings.pop(0)()


@pytest.fixture
def broker():
    return Broker()


def test_a_loss_is_told_once_within_ten_seconds_and_so_is_its_end(broker):
    for _ in range(3):
        broker.echo.sent("own/health", KEPT)
        broker.echo.sent("never/subscribed/to", KEPT)
        broker.run(9)
        assert broker.news == [["own/health"]]
    broker.echo.heard("own/health")
    assert (broker.news, broker.echo.missing) == ([["own/health"], []], set())


def test_a_broker_that_was_frozen_has_dropped_nothing(broker):
    broker.echo.sent("own/health", KEPT)
    broker.run(20, answering=False)
    broker.echo.heard("own/health")
    broker.run(20)
    assert broker.news == []


def test_nor_has_one_that_went_away(broker):
    broker.echo.sent("own/health", KEPT)
    broker.echo.disconnected()
    broker.run(20)
    assert broker.news == []


def test_what_is_missed_is_sent_again_until_it_comes_back(broker):
    broker.echo.sent("own/config", KEPT)
    broker.run(60)
    assert (broker.sent, broker.news) == (["own/config"] * 2, [["own/config"]])
    broker.echo.heard("own/config")
    broker.run(50)
    assert len(broker.sent) == 2


def test_a_topic_that_never_came_back_is_told_from_one_that_has_stopped(broker):
    for topic in ("own/devices", "own/health"):
        broker.echo.sent(topic, KEPT)
    broker.echo.heard("own/devices")
    broker.run(9)
    assert (broker.echo.has_heard("own/"), broker.echo.has_fallen_silent) == (True, False)
    broker.echo.sent("own/devices", KEPT)
    broker.run(9)
    assert broker.echo.has_fallen_silent
