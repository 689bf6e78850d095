"""A sequence whose items are made on demand, for problems with very many scenarios or names."""

from collections.abc import Callable, Sequence
from typing import TypeVar, overload

T = TypeVar("T")


class Computed(Sequence[T]):
    def __init__(self, noun: str, length: int, item: Callable[[int], T]) -> None:
        self._noun, self._numbers, self._item = noun, range(length), item

    def __len__(self) -> int:
        return len(self._numbers)

    @overload
    def __getitem__(self, index: int) -> T: ...
    @overload
    def __getitem__(self, index: slice) -> list[T]: ...
    def __getitem__(self, index: int | slice) -> T | list[T]:
        if isinstance(index, slice):
            return [self._item(number) for number in self._numbers[index]]
        if not -len(self) <= index < len(self):
            raise IndexError(f"index is {index}, but there are {len(self)} {self._noun}")
        return self._item(self._numbers[index])

    def __repr__(self) -> str:
        return f"<{len(self):,} {self._noun}>"
