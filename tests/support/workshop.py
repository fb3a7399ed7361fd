"""`scan` and `module` on the virtual clock, with a person who does as they are told."""

import shlex
from dataclasses import replace

from bridge.cli import module, scan
from bridge.cli.line import line_of
from bridge.cli.main import parse
from bridge.commission.link import Link
from bridge.errors import Failure
from tests.support.virtual import VirtualClock, VirtualPort


class Workshop:
    def __init__(self, wire, answers=()):
        self.wire = wire
        self.clock = VirtualClock()
        self.port = VirtualPort(wire, self.clock)
        self.told, self.confirmed = [], []
        self.agrees = True
        self.port_name = "/dev/ttyUSB0"
        self._answers = iter(answers)

    def module(self, words):
        args = parse(["module", "port", *shlex.split(words)])
        with self._link(module.line_for(args)) as link:
            module.perform(args, link, self)

    def scan(self, baudrates=(9600,), addresses=range(1, 9), options=""):
        with self._link(line_of(parse(["scan", "port", *options.split()]))) as link:
            return scan.scan(link, baudrates or link.baudrates, addresses)

    def slow_down(self, device, seconds):
        """It takes this long to answer, and the others no longer than before."""
        prompt = self.wire.turnaround

        def pace(request):
            is_for_it = request[0] == device.address or request[1:3] == b"%02X" % device.address
            self.wire.turnaround = seconds if is_for_it else prompt

        self.wire.watchers.append(pace)

    def _link(self, line):
        def port_at(settings, _):
            if not settings.is_gateway:
                self.wire.baudrate = settings.baudrate
            return self.port

        return Link(replace(line, port=self.port_name), self.clock, port_at)

    def follow(self, instruction):
        """On the first device."""
        device = next(iter(self.wire.devices.values()))
        device.init_pin = "to INIT" in instruction or "connect INIT" in instruction
        device.power_cycle()

    # The person's side.

    def tell(self, message):
        self.told.append(message)
        if message.startswith("Now power"):
            self.follow(message)

    def ask(self, question):
        self.told.append(question)
        if (answer := next(self._answers, None)) is None:
            raise Failure("no answer")
        return answer() if callable(answer) else answer

    def confirm(self, plan):
        self.confirmed.append(plan)
        if not self.agrees:
            raise Failure("nothing was changed")
