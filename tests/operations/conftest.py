import json

import pytest

from bridge.live import live_operations
from bridge.operations.desk import Desk
from bridge.operations.feed import Feed
from tests.reload.conftest import BUS, Edited


class Shown(Edited):
    """A rig with the page's operations. All that they say has been through JSON."""

    def equip(self):
        self.news, feed = [], Feed()
        feed.listen(lambda kind, data: self.news.append((kind, json.loads(json.dumps(data)))))
        self.desk = Desk(live_operations(self.bridge, feed))

    def submit(self, name, **keys):
        """Returns the list into which its answer will come."""
        answers = []

        def respond(answer):
            answers.append(json.loads(json.dumps(answer, allow_nan=False)))

        self.loop.post(self.desk.submit, name, json.dumps(keys).encode(), respond)
        return answers

    def answer(self, name, **keys):
        answers = self.submit(name, **keys)
        self.until(lambda: answers)
        return answers[0]

    def data(self, name, **keys):
        answer = self.answer(name, **keys)
        assert answer["status"] == "ok", answer
        return answer["data"]

    def refusal(self, name, **keys):
        return self.answer(name, **keys)["error"]

    def told(self, kind):
        return [data for each, data in self.news if each == kind]


@pytest.fixture
def live(tmp_path, dialect, stack):
    def live(spare=None, buses=BUS, top="", broker=True, **devices):
        rig = Shown(tmp_path, dialect, devices, spare or {}, buses, top).start(broker)
        for action in rig.bridge.on_shut_down:
            stack.callback(action)
        rig.until(lambda: not rig.is_wary)
        return rig

    return live
