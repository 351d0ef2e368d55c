"""The meaning of `workers=`, shared by everything that takes it."""

import os
import pickle
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeAlias

from eqsolve.core.errors import InputError, count

Workers: TypeAlias = int | Callable[..., Any]
Map: TypeAlias = Callable[[Callable[[Any], Any], Sequence[Any]], list[Any]]

_ALL_CORES = -1
_MOST_PROCESSES = 1024
_POLL_SECONDS = 0.01
_CHUNKS_PER_PROCESS = 4  # more would share the work more evenly, but each costs a message


def _resolved(item: Any) -> Any:
    """Dask's `Client.map` gives futures in place of values."""
    return item.result() if hasattr(item, "add_done_callback") else item


@contextmanager
def mapper(workers: Workers) -> Iterator[Map]:
    """A function like `map` that returns a list, in order. Its processes end with the block."""
    if callable(workers):
        yield lambda function, items: [_resolved(item) for item in workers(function, items)]
        return
    if workers == _ALL_CORES:
        processes = os.cpu_count() or 1
    else:
        processes = count("workers", workers, most=_MOST_PROCESSES)
    if processes == 1:
        yield lambda function, items: [function(item) for item in items]
        return
    from concurrent.futures import ProcessPoolExecutor
    from multiprocessing import active_children

    others = set(active_children())
    pool = ProcessPoolExecutor(processes)

    def spread(function: Callable[[Any], Any], items: Sequence[Any]) -> list[Any]:
        try:
            pickle.dumps(function)
        except (pickle.PicklingError, AttributeError, TypeError):
            raise InputError(
                "With several workers, the function must be defined at the top of a module, not by lambda."
            ) from None
        chunk = max(1, len(items) // (_CHUNKS_PER_PROCESS * processes))
        return list(pool.map(function, items, chunksize=chunk))

    try:
        yield spread
    except KeyboardInterrupt:
        # A worker would go on to the jobs that it has already been sent, which may take minutes.
        pool.shutdown(wait=False, cancel_futures=True)
        for worker in set(active_children()) - others:
            worker.kill()
        while set(active_children()) - others:  # the pool reaps them too, so joining could return early
            time.sleep(_POLL_SECONDS)
        raise
    finally:
        pool.shutdown(cancel_futures=True)
