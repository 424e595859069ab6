"""The worksheet functions: `xlrates_udfs.Name(*cells)` returns what the sheet receives.

A refusal comes back as the text "#VALUE! reason" or "#NUM! reason", which a host turns into the
error. Where xlwings can serve UDFs, each function is one.
"""

import importlib
import pkgutil
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from xlrates.messages import add_locale_folder
from xlrates_udfs import entrypoints, functions, registry

add_locale_folder(Path(__file__).parent / "locale")

for _topic in pkgutil.walk_packages(functions.__path__, f"{functions.__name__}."):
    importlib.import_module(_topic.name)
_entry_points = {name: entrypoints.build(f) for name, f in registry.FUNCTIONS.items()}
globals().update(_entry_points)
__all__ = sorted(_entry_points)

if TYPE_CHECKING:

    def __getattr__(name: str) -> Callable[..., Any]: ...
