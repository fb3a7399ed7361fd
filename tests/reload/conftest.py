import pytest

from tests.support.houses import config_of, write_config
from tests.support.rig import Rig

BUS = "{id: main, port: main}"


class Edited(Rig):
    """A rig whose file is edited. Devices that are `spare` are wired, but not yet in the file."""

    def __init__(self, folder, dialect, devices, spare, buses, top):
        super().__init__(config_of(folder, devices | spare, dialect.protocol, buses, top), dialect)
        self._folder, self._protocol = folder, dialect.protocol
        self._file = {"buses": buses, "top": top}
        self._devices = devices | dict.fromkeys(spare)
        self.write()
        self.config = self._read()

    def write(self, **changes):
        """None removes a device."""
        self._file |= {key: changes.pop(key) for key in self._file.keys() & changes.keys()}
        self._devices |= changes
        write_config(self._folder, self._devices, self._protocol, **self._file)

    def edit(self, **changes):
        self.write(**changes)
        answer = self.reload()
        assert answer["status"] == "ok", answer
        return answer["data"]

    @property
    def retained(self):
        """What a broker would hold."""
        held = {each.topic: each.payload for each in self.messages if each.retained}
        return {topic: payload for topic, payload in held.items() if payload}


@pytest.fixture
def house(tmp_path, dialect):
    def house(spare=None, buses=BUS, top="", **devices):
        rig = Edited(tmp_path, dialect, devices, spare or {}, buses, top).start()
        rig.until(lambda: not rig.is_wary)
        return rig

    return house
