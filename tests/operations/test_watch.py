import pytest

from tests.support.houses import reference_house, wj30, wj60


def values_of(rig, ref):
    return [each["value"] for each in rig.told("terminal") if each["terminal"] == ref]


def channel_topics(messages):
    return [each.topic for each in messages if "/bridge/health" not in each.topic]


def test_a_press_on_an_unlisted_terminal_is_seen_but_not_on_mqtt(live, each_dialect):
    rig = live(io=wj60("do0: {auto_off: 1min}"), plant=wj30("ai0: {}"))
    rig.command("io/do0", "ON")
    rig["io/di7"] = True
    rig.messages.clear()
    terminals = rig.data("watch")["terminals"]
    assert (len(terminals), terminals["io/di7"], terminals["plant/di3"]) == (12, True, False)
    for ref in ("io/di2", "plant/di3"):
        rig.press(ref)
        assert values_of(rig, ref) == [True, False]
    rig.run(16)
    assert channel_topics(rig.messages) == rig.told("house") == []
    assert rig.truth.values("io/do0") == [True]


def test_also_in_a_full_house(live):
    rig = live(**reference_house() | {f"io{n}": wj60("do0: {}") for n in range(4)})
    rig.data("watch")
    for _ in range(10):
        rig.press("io3/di5", then=0.33)
    assert values_of(rig, "io3/di5") == [True, False] * 10


def test_a_listed_one_is_told_as_on_the_wire_and_as_unknown_when_away(live):
    rig = live(io=wj60("di0: {invert: true, debounce: 1s}"), other=wj60())
    assert len(rig.data("watch", device="io")["terminals"]) == 8
    rig.press("io/di0")
    rig.press("other/di0")
    rig.devices["io"].connected = False
    rig.run(3)
    assert (values_of(rig, "io/di0"), values_of(rig, "other/di0")) == ([True, False, None], [])


@pytest.mark.parametrize("renewals", [0, 1])
def test_it_ends_with_its_lease(live, renewals):
    rig = live(io=wj60("do0: {}"))
    rig.data("watch")
    for _ in range(renewals):
        rig.run(10)
        rig.data("watch")
    rig.run(14)
    rig.press("io/di0", then=1)
    ended = rig.now
    rig.press("io/di0", then=4)
    assert values_of(rig, "io/di0") == [True, False]
    assert len(rig.frames(ended)) <= 1


def test_a_terminal_can_be_listed_meanwhile(live):
    rig = live(io=wj60("do0: {}"), gone=wj60("do0: {}"))
    rig["io/di1"] = True
    rig.data("watch")
    answer = rig.edit(io=wj60("do0: {}, di1: {}"), gone=None)
    assert (answer["changed"], answer["removed"], rig.state("io/di1")) == (["io"], ["gone"], "ON")
    rig.press("io/di2")
    assert values_of(rig, "io/di2")[-2:] == [True, False]
    rig.run(16)
    rig.press("io/di1")
    assert rig.state("io/di1") == "OFF"
