"""How many bytes a changing collection of objects takes, counting what they share once."""

import gc
import sys
from dataclasses import dataclass, field
from types import CodeType, FrameType, FunctionType, ModuleType
from typing import Any

import numpy as np

from corectron.actions import ActionSet

SMALL = 1024  # bytes; a smaller object is not worth tracking, and counts wherever it is found
PROGRAM = (type, ModuleType, CodeType, FrameType)  # these exist whether or not we refer to them


@dataclass(eq=False, slots=True)
class Part:
    """An object that may be shared."""

    value: Any
    bytes: int  # its own and those of the small objects in it, but not those of `inner`
    inner: list["Part"] = field(default_factory=list)
    holders: int = 0


class Footprint:
    """Counts the holders of each part, as Python counts references.

    Memory that a compiled library keeps out of Python's sight is not counted.
    """

    def __init__(self) -> None:
        self.bytes = 0
        self._held: dict[int, Part] = {}  # by the id of the object

    def measure(self, root: Any) -> Part:
        """`root` and all that it refers to. What is already held is not looked into again.

        A large object, an action set, and whatever holds one of those each become a part.
        """
        top = Part(root, own_bytes(root))
        seen = {id(root)}
        new_parts: dict[int, Part] = {}
        path = [(top, contents(root))]  # a stack, as recursion would fail on a long chain
        while path:
            part, unvisited = path[-1]
            if unvisited:
                value = unvisited.pop()
                if known := self._held.get(id(value)) or new_parts.get(id(value)):
                    part.inner.append(known)
                elif id(value) not in seen and not isinstance(value, PROGRAM):
                    seen.add(id(value))
                    path.append((Part(value, own_bytes(value)), contents(value)))
                continue
            path.pop()
            if path:
                outer = path[-1][0]
                if part.bytes >= SMALL or part.inner or isinstance(part.value, ActionSet):
                    new_parts[id(part.value)] = part
                    outer.inner.append(part)
                else:
                    outer.bytes += part.bytes
        return top

    def hold(self, top: Part) -> None:
        """Count a part, and those inside it that are not yet counted."""
        parts = [top]
        while parts:
            part = parts.pop()
            part.holders += 1
            if part.holders == 1:
                self._held[id(part.value)] = part
                self.bytes += part.bytes
                parts += part.inner

    def release(self, top: Part) -> None:
        """Undo a `hold`. A part inside stays counted while another holds it."""
        parts = [top]
        while parts:
            part = parts.pop()
            part.holders -= 1
            if part.holders == 0:
                del self._held[id(part.value)]
                self.bytes -= part.bytes
                parts += part.inner


def own_bytes(value: Any) -> int:
    if isinstance(type(value).__sizeof__, FunctionType):  # pandas would add in its contents
        return object.__sizeof__(value)
    return sys.getsizeof(value, 0)


def contents(value: Any) -> list[Any]:
    """The objects that `value` keeps alive."""
    if isinstance(value, np.ndarray):
        entries = np.asarray(value).ravel().tolist() if value.dtype == object else []
        return entries if value.base is None else [value.base, *entries]
    if isinstance(value, FunctionType):  # but not its globals, which belong to its module
        return [value.__closure__, value.__defaults__, value.__kwdefaults__]
    if type(value) is dict:  # the garbage collector leaves out keys that are text
        return [*value, *value.values()]
    return gc.get_referents(value)
