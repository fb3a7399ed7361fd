"""The outputs of one button. They move together, whatever each was doing."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from bridge.entities.entity import Entity

T = TypeVar("T")
E = TypeVar("E", bound=Entity)


class Gang:
    def __init__(self) -> None:
        self.members: Sequence[Entity] = ()
        self._answers: dict[object, Any] = {}
        self._agreed: set[object] = set()

    def among(self, kind: type[E]) -> list[E]:
        return [each for each in self.members if isinstance(each, kind)]

    def begin_press(self) -> None:
        self._agreed.clear()

    def agree(self, question: Callable[["Gang"], T]) -> T:
        """It is asked once in a press, before the first of those that it concerns has moved."""
        if question not in self._agreed:
            self._answers[question] = question(self)
            self._agreed.add(question)
        answer: T = self._answers[question]
        return answer

    def last_answer(self, question: Callable[["Gang"], T]) -> T | None:
        return self._answers.get(question)
