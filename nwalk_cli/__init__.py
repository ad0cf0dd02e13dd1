"""Exact counts, proved equations, asymptotics and automata of nondeterministic walks.

The names here, and the module `nwalk_cli.sumsets`, are the public API. Everything else is internal.
Each is imported when it is first used, so `import nwalk_cli` costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from nwalk_cli.model.version import __version__

if TYPE_CHECKING:
    from nwalk_cli.jobs.count import count
    from nwalk_cli.model.errors import BadInput, LimitReached, NwalkError, SelfCheckFailed, Unavailable

_HOMES = {
    "count": "jobs.count",
    **dict.fromkeys(("NwalkError", "BadInput", "LimitReached", "Unavailable", "SelfCheckFailed"), "model.errors"),
}

__all__ = ["BadInput", "LimitReached", "NwalkError", "SelfCheckFailed", "Unavailable", "__version__", "count"]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'nwalk_cli' has no attribute {name!r}")
    return getattr(import_module(f"nwalk_cli.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
