"""Where compiled kernels are kept. Finding that there are none needs no import of Numba."""

import atexit
import os
import sys
import zlib
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from types import FunctionType


class NotCompiled(Exception):
    """The cache has no entry for these arguments, and compiling was not asked for."""


class Entries:
    """One kernel's files. `rent` is the seconds for which it has been interpreted, in all runs."""

    @staticmethod
    @cache
    def of(function: FunctionType, space: type | None) -> "Entries":
        return Entries(function, space)

    def __init__(self, function: FunctionType, space: type | None) -> None:
        source = Path(function.__code__.co_filename)
        self._name = f"{source.stem}.{function.__name__}{f'.{space.__name__}' if space else ''}"
        self._folders = _folders_for(source.parent)
        self.exist = any(any(folder.glob(f"{self._name}-*.kernel")) for folder in self._folders)

    def paths(self, variant: str) -> list[Path]:
        """Where an entry may be. One that came with a read-only install is read too."""
        return [folder / f"{self._name}-{variant}.kernel" for folder in self._folders]

    @cached_property
    def folder(self) -> Path | None:
        """The one that is written to, or None if none can be."""
        for folder in self._folders:
            with suppress(OSError):
                folder.mkdir(parents=True, exist_ok=True)
                if os.access(folder, os.W_OK):
                    return folder
        return None

    @cached_property
    def rent(self) -> float:
        atexit.register(self._keep_rent)
        with suppress(OSError, ValueError):
            return max(0.0, float(self._rent_path().read_text()))
        return 0.0

    def note_saved(self) -> None:
        """The rent is paid off. After an upgrade it starts again."""
        self.exist = True
        atexit.unregister(self._keep_rent)
        self._rent_path().unlink(missing_ok=True)

    def _keep_rent(self) -> None:
        with suppress(OSError):
            self._rent_path().write_text(f"{self.rent:.6f}")

    def _rent_path(self) -> Path:
        if self.folder is None:
            raise FileNotFoundError
        return self.folder / f"{self._name}.seconds"


def _folders_for(source: Path) -> list[Path]:
    """Numba's own choices: NUMBA_CACHE_DIR, or else beside the source and in the user's cache."""
    own = f"{source.name}-{zlib.crc32(os.fsencode(source)):08x}"
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen, "mapperdist", own).absolute()]
    home = Path(os.path.expanduser("~"))  # noqa: PTH111  (Path's own raises without a home)
    user = {
        "win32": os.environ.get("LOCALAPPDATA") or home,
        "darwin": home / "Library" / "Caches",
    }.get(sys.platform, os.environ.get("XDG_CACHE_HOME") or home / ".cache")
    return [source / "__pycache__", Path(user, "mapperdist", own)]
