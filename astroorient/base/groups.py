"""Things in groups: by a key, or by their links, for code that must not wait for scipy."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import TypeVar

T = TypeVar("T")
Key = TypeVar("Key", bound=Hashable)


def grouped(items: Iterable[T], key: Callable[[T], Key]) -> dict[Key, list[T]]:
    """The items under their keys, all in their first order."""
    groups: dict[Key, list[T]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups


def joined_groups(links: Iterable[tuple[T, T]]) -> Iterator[set[T]]:
    """The groups that the links join, in the order of their first links."""
    around: dict[T, list[T]] = {}
    for one, other in links:
        around.setdefault(one, []).append(other)
        around.setdefault(other, []).append(one)
    for first in list(around):
        if first in around:
            group = [first]
            for member in group:
                group += around.pop(member, ())
            yield set(group)
