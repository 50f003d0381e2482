"""Finds the ops, so that a new one touches a single file."""

import importlib
import pkgutil
from collections.abc import Iterator
from functools import cache

from somnorule import ops
from somnorule.ops.base import Op


@cache
def all_ops() -> dict[str, type[Op]]:
    for module in pkgutil.iter_modules(ops.__path__):
        importlib.import_module(f"{ops.__name__}.{module.name}")
    named = {op.name: op for op in _descendants(Op) if "name" in vars(op)}
    return dict(sorted(named.items()))


def _descendants(parent: type[Op]) -> Iterator[type[Op]]:
    for child in parent.__subclasses__():
        yield child
        yield from _descendants(child)
