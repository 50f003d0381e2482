"""Finds the ops, so that a new one touches a single file."""

import importlib
import re
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path

from somnorule.ops.base import Op

_OPS = Path(__file__).parents[1]
_NAME = re.compile(r'\n    name = "(\w+)"\n')


class _Registry(Mapping[str, type[Op]]):
    """Names are read from the sources and a module is imported on demand: building every op would slow each start."""

    def __init__(self) -> None:
        self._modules: dict[str, str] = {}
        for file in _OPS.glob("*/*.py"):
            if file.parent.name == "core":
                continue
            module = f"somnorule.ops.{file.parent.name}.{file.stem}"
            self._modules |= dict.fromkeys(_NAME.findall(file.read_text("utf-8")), module)

    def __getitem__(self, name: str) -> type[Op]:
        return _op_in(self._modules[name], name)

    def __contains__(self, name: object) -> bool:
        return name in self._modules

    def __iter__(self) -> Iterator[str]:
        return iter(sorted(self._modules))

    def __len__(self) -> int:
        return len(self._modules)


@cache
def _op_in(module: str, name: str) -> type[Op]:
    classes = (member for member in vars(importlib.import_module(module)).values() if isinstance(member, type))
    return next(op for op in classes if vars(op).get("name") == name and issubclass(op, Op))


@cache
def all_ops() -> Mapping[str, type[Op]]:
    return _Registry()
