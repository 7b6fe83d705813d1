"""Numba's cache: finding what the installation compiled, and noticing when that is not enough."""

import contextlib
import os
import shutil
from collections.abc import Callable, Iterator
from pathlib import Path

COMPILING = "compiling its inner loops; this takes about a minute, once"


@contextlib.contextmanager
def on_compiling(notify: Callable[[], object]) -> Iterator[None]:
    """Calls `notify` once, just before the first compilation. A load from the cache is none."""
    from numba.core import event

    class First(event.Listener):
        told = False

        def on_start(self, _: object) -> None:
            if not self.told:
                self.told = True
                notify()

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", First()):
        yield


def adopt_compiled(package: Path) -> None:
    """Copies the loops that were compiled in `package` to where Numba will look for them.

    Numba reads no cache beside the source if it may not write there, or has NUMBA_CACHE_DIR.
    """
    if os.access(package, os.W_OK) and not os.environ.get("NUMBA_CACHE_DIR"):
        return
    from numba.core.caching import UserProvidedCacheLocator, UserWideCacheLocator

    for folder in {index.parent for index in package.glob("**/__pycache__/*.nbi")}:
        source = (adopt_compiled, str(folder.with_name("__init__.py")))
        locator = UserProvidedCacheLocator.from_function(*source)
        if locator := locator or UserWideCacheLocator.from_function(*source):
            with contextlib.suppress(OSError):  # Numba then compiles what is missing.
                _copy_newer(folder, Path(locator.get_cache_path()))


def _copy_newer(source: Path, target: Path) -> None:
    for index in source.glob("*.nbi"):
        copy = target / index.name
        if copy.exists() and copy.stat().st_mtime >= index.stat().st_mtime:
            continue
        # Other nodes start meanwhile: each file appears whole, and an index after what it lists.
        for file in (*source.glob(f"{index.stem}.*.nbc"), index):
            partial = target / f"{file.name}.{os.getpid()}"
            shutil.copyfile(file, partial)
            partial.replace(target / file.name)
