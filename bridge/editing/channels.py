"""The channels that a device has when it lists none."""

from pathlib import Path

from bridge.config.models import Profiles, built_in
from bridge.editing.findings import Refused
from bridge.editing.tree import Value, find
from bridge.modules.ranges import PERCENT
from bridge.spec.nodes import Place
from bridge.spec.problems import Fields, Problems


def all_channels(config_file: Path, device: Value) -> list[str]:
    """Reads the device's profile, so that must have passed the guards."""
    problems = Problems()
    fields = Fields(problems, "a device", Place(str(config_file)))
    for key in ("model", "profile"):
        if isinstance(name := find(device, key), str):
            fields[key] = name.strip()
    if found := built_in(fields.get("model", "")):
        return [channel.id for channel in found[0].channels(PERCENT)]
    if fields and (profile := Profiles(config_file, problems).of(fields)) is not None:
        return [str(channel) for channel in profile.get("channels", ())]
    cure = "give it a `model` or a `profile` that exists first, or set `channels` as a whole"
    raise Refused(f"this device's channels are not known; {cure}")
