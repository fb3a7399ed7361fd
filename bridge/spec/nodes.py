"""A YAML document whose scalars are still text, and whose every part knows its line."""

from dataclasses import dataclass
from typing import Self


@dataclass(frozen=True, order=True)
class Place:
    file: str
    line: int = 1

    def __str__(self) -> str:
        return f"{self.file}:{self.line}"


class Text(str):
    place: Place

    @classmethod
    def at(cls, place: Place, value: str) -> Self:
        text = cls(value)
        text.place = place
        return text


class Secret(Text):
    """Works as its value, but prints as the tag that fetched it. Empty if it was not found."""

    tag: str

    def becomes(self, value: str) -> "Secret":
        secret = Secret.at(self.place, value)
        secret.tag = self.tag
        return secret

    def __str__(self) -> str:
        return self.tag

    def __repr__(self) -> str:
        return self.tag

    def __format__(self, spec: str) -> str:
        return format(self.tag, spec)


class Map(dict[Text, "Node"]):
    def __init__(self, place: Place) -> None:
        super().__init__()
        self.place = place

    def find(self, name: str) -> "Node":
        """Keys are matched in any letter case."""
        return next((value for key, value in self.items() if key.lower() == name.lower()), None)

    def over(self, defaults: "Map") -> "Map":
        own = {key.lower() for key in self}
        merged = Map(self.place)
        merged.update({key: value for key, value in defaults.items() if key.lower() not in own})
        merged.update(self)
        return merged


class Seq(list["Node"]):
    def __init__(self, place: Place) -> None:
        super().__init__()
        self.place = place


Node = Text | Map | Seq | None
