"""The soak's promise on the virtual clock, where the line can be far worse."""

import random
from collections import defaultdict

import pytest

from bridge.simulator.faults import Fault
from tests.soak.verdict import judge_outputs, judge_states
from tests.support.houses import CHECKED_ASCII, MODBUS, wj30, wj33, wj60


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("dialect", [MODBUS, CHECKED_ASCII], ids=str)
def test_nothing_false_and_nothing_unasked(start, dialect, seed):
    rig = start(a=wj60(), b=wj60(), plant=wj30("ai0, ai1, di0, do0, do1, ao0", "U2"), dim=wj33())
    chance, commands, power_cuts = random.Random(seed), [], defaultdict(list)
    rig.faults.random.seed(seed)
    rig.faults.rates = dict.fromkeys(Fault, 0.01)
    for _ in range(1000):
        channel = chance.choice(rig.config.channels)
        value = chance.randrange(2) if channel.kind.is_digital else chance.randrange(480) / 100
        if channel.kind.is_output:
            commands.append((rig.now, channel.ref, value))
            rig.send(channel.ref, value)
        else:
            rig[channel.ref] = value
        if chance.random() < 0.005:
            power_cuts[channel.device].append((rig.now, rig.now))
            rig.devices[channel.device].power_cycle()
        rig.run(chance.choice([0, 0, 0.05, 0.5]))
    states, false = judge_states(rig.truth, [rig])
    moves, unasked = judge_outputs(rig.truth, commands, power_cuts, [rig])
    assert (false, unasked) == ([], [])
    assert min(states, moves) > 200
