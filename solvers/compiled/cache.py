"""A cache of machine code that unlike machines can share, and whose every fault only means compiling again.

numba's own cache numbers a function's entries in an index that it writes without a lock. Two hosts that
compile at once can so leave one's code under the other's key. It also loads whatever a file holds.
"""

import hashlib
import pickle
from contextlib import suppress
from typing import Any

import llvmlite
import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.serialize import dumps


class SharedCache(FunctionCache):
    """numba's cache of one function, in which a file that cannot be read or written is a miss."""

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _Entries(self.cache_path, self._impl.filename_base, stamp)

    def load_overload(self, signature: Any, context: Any) -> Any:
        """The compiled function, or None. Damaged pickles raise errors of every kind."""
        with suppress(Exception):
            return super().load_overload(signature, context)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """Keep the compiled function, if there is room and leave to."""
        with suppress(OSError):
            super().save_overload(signature, compiled)


class _Entries:
    """Each entry has a checksum, and files of its own that are named after its key.

    A key holds the types of the arguments, and the processor's model and features.
    """

    def __init__(self, folder: str, name: str, stamp: object) -> None:
        self._folder, self._name, self._stamp = folder, name, stamp

    def load(self, key: object) -> Any:
        checksum, data = self._files(key).load(key) or (None, b"")
        return pickle.loads(data) if checksum == self._checksum(key, data) else None

    def save(self, key: object, entry: object) -> None:
        files, data = self._files(key), dumps(entry)
        files.flush()  # The index may be damaged, and numba would read it.
        files.save(key, (self._checksum(key, data), data))

    def _files(self, key: object) -> Any:
        return IndexDataCacheFile(self._folder, f"{self._name}.{self._checksum(key)[:12]}", self._stamp)

    def _checksum(self, key: object, data: bytes = b"") -> str:
        subject = repr((self._name, key, numba.__version__, llvmlite.__version__))
        return hashlib.sha256(subject.encode() + data).hexdigest()
