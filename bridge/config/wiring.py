"""The buses, and whether each device can be reached on its own."""

from pathlib import Path

from bridge.bus.settings import MODBUS_GATEWAY, LineSettings
from bridge.config import schema
from bridge.config.devices import Draft
from bridge.config.nodes import Seq
from bridge.config.problems import Problems, quoted
from bridge.config.suggestions import suggest


def read_buses(nodes: Seq, folder: Path, problems: Problems) -> dict[str, LineSettings]:
    buses: dict[str, LineSettings] = {}
    for node in nodes:
        fields = problems.section(node, schema.BUS, "a bus", (node or nodes).place, schema.HOMES)
        fields.require("port", "`bus2mqtt scan` lists this machine's serial ports")
        if len(nodes) > 1:
            fields.require("id", "with several buses, each needs a name")
        name, port = fields.pop("id", "main"), fields.pop("port", "")
        if port and "://" not in port and not Path(port).is_absolute():
            port = str(folder / port)
        if name.lower() in map(str.lower, buses):
            fields.complain("id", f"another bus is called {quoted(name)} too; rename one")
        elif port and any(other.port == port for other in buses.values()):
            fields.complain("port", "another bus has this port too; put their devices on one bus")
        buses[name] = LineSettings(port, **fields)
    return buses


def connect(drafts: list[Draft], buses: dict[str, LineSettings]) -> None:
    """Settles each draft's `bus` and `protocol`."""
    ids = {"bridge": "is reserved for the bridge's own topics"}
    addresses: dict[tuple[str, int], str] = {}
    for draft in drafts:
        fields = draft.fields
        if "id" in fields and (clash := ids.get(draft.id.lower())):
            fields.complain("id", f"{quoted(draft.id)} {clash}; choose another")
        ids[draft.id.lower()] = f"is used in line {fields.place.line} too"
        if not (bus := _bus_of(draft, buses)):
            continue
        fields["bus"] = bus
        if (address := fields.get("address")) is not None:
            if other := addresses.get((bus, address)):
                cure = "move one with `bus2mqtt module PORT ADDRESS set-address NEW`"
                fields.complain("address", f"{other} is at {address} too; {cure}")
            addresses[bus, address] = draft.id
        _check_protocol(draft, buses[bus])


def _bus_of(draft: Draft, buses: dict[str, LineSettings]) -> str | None:
    if "bus" not in draft.fields:
        if len(buses) > 1:
            draft.fields.require("bus", f"choose from {', '.join(buses)}")
        return next(iter(buses)) if len(buses) == 1 else None
    wanted = draft.fields["bus"]
    found = next((name for name in buses if name.lower() == wanted.lower()), None)
    if buses and not found:
        draft.fields.complain("bus", f"there is no {quoted(wanted)}; {suggest(wanted, buses)}")
    return found


def _check_protocol(draft: Draft, line: LineSettings) -> None:
    fields, model = draft.fields, draft.model
    if not model:
        return
    if model.baudrates and line.baudrate not in model.baudrates:
        rates = ", ".join(map(str, model.baudrates))
        message = f"a {model.name} lacks its bus's baudrate of {line.baudrate}"
        fields.complain("model", f"{message}; choose from {rates}")
    if not model.is_declared_by_user and line.parity != "none":
        message = f"a {model.name} knows no parity, but its bus has `parity: {line.parity}`"
        fields.warn("model", f"{message}; remove that, or give the module a bus of its own")
    if fields.is_wrong("protocol"):
        return
    protocol = fields.setdefault("protocol", next(iter(model.drivers)))
    if protocol not in model.drivers:
        fields.complain("protocol", "this device speaks only modbus; remove the line")
    elif protocol == "ascii" and line.port.startswith(MODBUS_GATEWAY):
        cure = "use `protocol: modbus`, or the gateway's transparent mode with tcp://"
        fields.complain("protocol", f"a Modbus TCP gateway cannot carry ascii; {cure}")
    if protocol == "modbus" and fields.get("address") == 0:
        cure = "use 1 to 255. A module in INIT is at ASCII address 0, but Modbus address 1"
        fields.complain("address", f"0 is Modbus's broadcast address; {cure}")
