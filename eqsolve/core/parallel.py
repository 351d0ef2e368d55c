"""The meaning of `workers=`, shared by everything that takes it."""

import os
import pickle
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeAlias

from eqsolve.core.errors import InputError, count

Workers: TypeAlias = int | Callable[..., Any]
Map: TypeAlias = Callable[[Callable[[Any], Any], Sequence[Any]], list[Any]]


def _resolved(item: Any) -> Any:
    """Dask's `Client.map` gives futures in place of values."""
    return item.result() if hasattr(item, "add_done_callback") else item


@contextmanager
def mapper(workers: Workers) -> Iterator[Map]:
    """A function like `map` that returns a list, in order. Its processes end with the block."""
    if callable(workers):
        yield lambda function, items: [_resolved(item) for item in workers(function, items)]
        return
    processes = (os.cpu_count() or 1) if workers == -1 else count("workers", workers, most=1024)
    if processes == 1:
        yield lambda function, items: [function(item) for item in items]
        return
    from concurrent.futures import ProcessPoolExecutor

    pool = ProcessPoolExecutor(processes)

    def spread(function: Callable[[Any], Any], items: Sequence[Any]) -> list[Any]:
        try:
            pickle.dumps(function)
        except (pickle.PicklingError, AttributeError, TypeError):
            raise InputError(
                "With several workers, the function must be defined at the top of a module, not by lambda."
            ) from None
        return list(pool.map(function, items, chunksize=max(1, len(items) // (4 * processes))))

    try:
        yield spread
    finally:
        pool.shutdown(cancel_futures=True)
