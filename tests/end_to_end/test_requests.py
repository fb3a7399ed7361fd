"""Requests to the installed command, through a real broker."""

import json

from tests.support.houses import wj60
from tests.support.processes import bus2mqtt, wait_for


def test_a_port_in_use_is_scanned_and_read_through_its_bridge(site, mqtt):
    def answer(name):
        wait_for(lambda: mqtt.on(f"bridge/response/{name}"))
        return mqtt.last(f"bridge/response/{name}")

    def request(name, retain=False, **keys):
        return mqtt.client.publish(f"bus2mqtt/bridge/request/{name}", json.dumps(keys), 1, retain)

    request("reload", retain=True).wait_for_publish()
    house = site({"io": wj60()}).plug().start()
    mqtt.sees("io/availability", "online")
    assert "retain flag" in answer("reload")["error"]
    refused = bus2mqtt("scan", house.config.buses["main"].port)
    assert (refused.returncode, "bus2mqtt/bridge/request/scan" in refused.stderr) == (1, True)

    house["io/di1"] = True
    request("set")
    request("scan", addresses="1-2")
    request("read", device="io", table="coil", register=32, count=2)
    assert answer("set")["status"] == "error"
    assert answer("read")["data"] == {"values": [0, 1]}
    assert answer("scan")["data"] == {
        "devices": [{"address": 1, "model": "WJ60", "protocol": "modbus", "id": "io"}]
    }

    request("scan", addresses="1-255", transaction="long")
    wait_for(lambda: mqtt.last("bridge/progress/scan").get("transaction") == "long")
    assert house.bridge.stop() == 0
    mqtt.sees("bridge/state", "offline")
    assert "is stopping" in answer("scan")["error"]
    assert not [topic for topic in mqtt.by_topic if topic.endswith("/error")]
