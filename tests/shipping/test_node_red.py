"""The shipped flow, in a real Node-RED, on the example house."""

import json

import pytest
from pytest import approx

from tests.support.processes import ROOT, Process, spare_port, wait_for
from tests.support.site import Site

pytestmark = pytest.mark.node_red

MODULES = ROOT / ".tools" / "node-red" / "node_modules"


def start_node_red(folder, broker_port):
    flow = json.loads((ROOT / "examples" / "node-red-flow.json").read_text())
    (broker,) = [node for node in flow if node["type"] == "mqtt-broker"]
    broker |= {"broker": "127.0.0.1", "port": broker_port}
    folder.mkdir()
    (folder / "flow.json").write_text(json.dumps(flow))
    settings = {"uiHost": "127.0.0.1", "uiPort": spare_port(), "httpAdminRoot": False}
    (folder / "settings.js").write_text(f"module.exports = {json.dumps(settings)}")
    options = ("--no-telemetry", "-u", folder, "-s", folder / "settings.js", folder / "flow.json")
    return Process(MODULES / ".bin" / "node", MODULES / "node-red" / "red.js", *options)


def test_the_flow_moves_outputs_and_raises_notices(stack, tmp_path, broker, mqtt):
    def notices():
        return [message.payload for message in mqtt.by_topic["house/notice"]]

    def has_subscribed():
        mqtt.client.publish("bus2mqtt/probe/do0/error", '{"error": "probe", "payload": ""}')
        return notices()

    house = stack.enter_context(Site.example(tmp_path, broker.port)).plug().start()
    mqtt.sees("bridge/state", "online")
    node_red = stack.enter_context(start_node_red(tmp_path / "node-red", broker.port))
    node_red.says("Connected to broker", within=90)
    wait_for(has_subscribed)

    for level, state in ((True, "ON"), (False, "OFF")) * 2:
        house["hall/di2"] = level
        mqtt.sees("hall/di2/state", state)
    house.reaches("hall/do5", True)
    house.reaches("dimmers/ao1", approx(4, abs=0.003))
    mqtt.sees("dimmers/ao0/state", {"state": "ON", "brightness": 77, "color_mode": "brightness"})

    house["plant/ai0"] = 13.6  # 40 °C, for a flow of 50 °C
    house.reaches("boiler/ao0", approx(5, abs=0.003))

    house.devices["plant"].power_off()
    wait_for(lambda: "plant is offline" in notices())
    mqtt.client.publish("bus2mqtt/plant/ai0/state", "65")  # whoever sends it, it cannot be true

    house.devices["heating"].power_off()
    wait_for(lambda: "heating is offline" in notices())
    mqtt.send("boiler/ao0", 99)
    wait_for(lambda: "boiler/ao0: 99 is above the maximum of 80 °C" in notices())
    assert set(mqtt.all("boiler/ao0/set")) == {"50", "99"}
    assert "[error]" not in node_red.output
