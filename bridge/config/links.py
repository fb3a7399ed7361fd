"""The links between channels: relays, closes and `controls`."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

from bridge.config import schema
from bridge.config.channels import type_named
from bridge.config.devices import Draft
from bridge.modules.channel import Kind, Point
from bridge.spec.model import ChannelConfig
from bridge.spec.nodes import Map
from bridge.spec.problems import Fields, quoted
from bridge.spec.suggestions import suggest

_ON_OFF = {(Kind.DO, "switch"), (Kind.DO, "light"), (Kind.DO, "valve")}
_LEVELED = {(Kind.AO, "light"), (Kind.AO, "fan"), (Kind.AO, "valve")}
_CONTROLLABLE = {
    "button": _ON_OFF | _LEVELED | {(Kind.DO, "pulse"), (Kind.DO, "cover")},
    "binary_sensor": _ON_OFF | _LEVELED,
    "sensor": _LEVELED | {(Kind.AO, "number")},
}
_HELPER_KEYS = {"invert", "type", *schema.GENERIC}


class Links:
    """Checks them, and rewrites each reference in the drafts as `device/channel`."""

    def __init__(self, drafts: Sequence[Draft]) -> None:
        self.owners: dict[str, ChannelConfig] = {}  # by the ref of their helper
        self._drafts = {draft.id.lower(): draft for draft in reversed(drafts)}
        for draft, channel_id in self._chosen():
            for key in draft.options[channel_id].only(["relay", "close"]):
                self._claim(draft, channel_id, key)
        for draft, channel_id in self._chosen():
            self._control(draft, channel_id)
        for draft in drafts:
            _check_overlaps(draft)

    def _chosen(self) -> Iterator[tuple[Draft, str]]:
        drafts = reversed(self._drafts.values())
        return ((draft, channel_id) for draft in drafts for channel_id in draft.chosen)

    def _claim(self, draft: Draft, channel_id: str, key: str) -> None:
        owner, options = draft.channels[channel_id], draft.options[channel_id]
        if not (found := self._find(options[key], draft, options, key)):
            return
        home, helper_id = found
        helper = home.channels[helper_id]
        _, listed = home.listed.get(helper_id, (None, None))
        own_keys = {each.lower() for each in listed} if isinstance(listed, Map) else set()
        if helper.kind is not Kind.DO:
            options.complain(key, f"{helper.ref} is no digital output; name a `do` or a switch")
        elif helper is owner:
            options.complain(key, f"{helper.ref} is claimed twice; name another output")
        elif other := self.owners.get(helper.ref):
            message = f"{helper.ref} is claimed twice, by {other.ref} too"
            options.complain(key, f"{message}; give each an output of its own")
        elif own_keys - _HELPER_KEYS or type_named(listed) not in (None, "switch"):
            line = home.options[helper_id].place.line
            message = f"{helper.ref} is claimed twice, as a {helper.type} in line {line} too"
            options.complain(key, f"{message}; remove it there, or leave it only `invert`")
        elif key == "close" and not all(map(_is_prompt, (owner, helper))):
            cure = "remove `settle` and `state: none` from both"
            options.complain(key, f"a cover's outputs must be read as they are, at once; {cure}")
        else:
            self.owners[helper.ref] = owner
            draft.channels[channel_id] = replace(owner, **{key: helper.ref})  # type: ignore[arg-type]
            if key == "close" and "invert" not in own_keys:
                home.channels[helper_id] = replace(helper, invert=owner.invert)

    def _control(self, draft: Draft, channel_id: str) -> None:
        source, options = draft.channels[channel_id], draft.options[channel_id]
        refs = []
        for reference in source.controls:
            if not (found := self._find(reference, draft, options, "controls")):
                continue
            home, target_id = found
            target, fitting = home.channels[target_id], _CONTROLLABLE[source.type]
            if owner := self.owners.get(target.ref):
                cure = f"it belongs to {owner.ref}; name that"
            elif target_id not in home.chosen:
                cure = f"it is not listed; add it to the channels of {home.id}"
            elif (target.kind, target.type) not in fitting:
                types = ", ".join(sorted({name for _, name in fitting}))
                on_what = " on an analog output" if source.kind is Kind.AI else ""
                cure = (
                    f"it is a {target.type}, and a {source.type} controls only a {types}{on_what}"
                )
            elif source.kind is Kind.AI and not source.channel.range:
                cure = "give this channel a `range` to be in proportion to"
            elif source.kind is Kind.AI and target.auto_off:
                cure = "it has an `auto_off`, which would fight the signal; remove one of the two"
            else:
                refs.append(target.ref)
                continue
            options.complain("controls", f"{target.ref} is unfit: {cure}")
        draft.channels[channel_id] = replace(source, controls=tuple(dict.fromkeys(refs)))

    def _find(
        self, reference: str, origin: Draft, options: Fields, key: str
    ) -> tuple[Draft, str] | None:
        device_id, _, channel_id = (part.strip() for part in reference.lower().rpartition("/"))
        home = self._drafts.get(device_id) if device_id else origin
        if home is None:
            cure = suggest(device_id, [draft.id for draft in self._drafts.values()])
            options.complain(key, f"there is no device {quoted(device_id)}; {cure}")
        elif channel_id in home.channels:
            return home, channel_id
        elif home.model and channel_id not in home.listed:  # else it has been complained of
            cure = suggest(channel_id, list(home.channels))
            options.complain(key, f"{home.id} has no channel {quoted(channel_id)}; {cure}")
        return None


def _is_prompt(output: ChannelConfig) -> bool:
    return output.channel.is_readable and not output.channel.settle


def _check_overlaps(draft: Draft) -> None:
    outputs = [each for each in draft.channels.values() if each.kind.is_output]
    for first, second in combinations(outputs, 2):
        if _overlap(first.channel.point, second.channel.point):
            message = f"this output is claimed twice, by {first.ref} too; remove one of the two"
            draft.options[second.id.lower()].complain("register", message)


def _overlap(one: Point, other: Point) -> bool:
    shared = one.masks.keys() & other.masks.keys() if one.table is other.table else ()
    return any(one.masks[register] & other.masks[register] for register in shared)
