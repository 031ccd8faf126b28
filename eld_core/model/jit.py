"""Compiles kernels with numba, cached in a folder that is keyed on their sources."""

import hashlib
import os
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs

Function = TypeVar("Function", bound=Callable[..., Any])

_ROOT = Path(__file__).parents[2]
_IMPORT = re.compile(r"^from (eld_core\S*) import (\([^)]*\)|.*)", re.MULTILINE)


def kernel(function: Function) -> Function:
    """Compile on first use. The kernel releases the GIL, and divides by zero as numpy does."""
    # numba reads the folder while it decorates. Restore it, as the user's own code shares the setting.
    config: Any = numba.config
    previous = config.CACHE_DIR
    config.CACHE_DIR = str(cache_folder(function.__module__))
    try:
        return cast("Function", numba.njit(cache=True, nogil=True, error_model="numpy")(function))
    except RuntimeError:  # no folder is writable, so compile at every start
        return cast("Function", numba.njit(nogil=True, error_model="numpy")(function))
    finally:
        config.CACHE_DIR = previous


def cache_root() -> Path:
    return Path(os.environ.get("ELD_CACHE_DIR") or platformdirs.user_cache_dir("dispatch-lab"))


@cache
def cache_folder(module: str) -> Path:
    """numba misses an edit to a function in another module, so the key covers all that is imported."""
    sources: dict[str, str] = {}
    pending = [module]
    while pending:
        name = pending.pop()
        if name not in sources and (source := _source(name)):
            sources[name] = source
            for package, names in _IMPORT.findall(source):
                pending += [package, *(f"{package}.{member}" for member in re.findall(r"\w+", names))]
    digest = hashlib.sha256("".join(sources[name] for name in sorted(sources)).encode())
    return cache_root() / "kernels" / digest.hexdigest()[:16]


@cache
def _source(module: str) -> str:
    path = _ROOT.joinpath(*module.split(".")).with_suffix(".py")
    return path.read_text(encoding="utf-8") if path.is_file() else ""
