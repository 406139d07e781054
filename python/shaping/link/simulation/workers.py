# SPDX-License-Identifier: GPL-3.0-or-later
"""Where batches of frames run: on this machine's cores, or on a Dask cluster."""

import os
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, ThreadPoolExecutor
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Workers:
    executor: Executor
    count: int
    connected: Callable[[], bool] = lambda: True


class LostScheduler(OSError):
    pass


@contextmanager
def local_workers(count: int | None = None) -> Iterator[Workers]:
    """Threads, since the link and NumPy both release the GIL."""
    count = count or len(os.sched_getaffinity(0))
    with ThreadPoolExecutor(count) as pool:
        yield Workers(pool, count)


@contextmanager
def dask_workers(scheduler: Any, count: int | None = None) -> Iterator[Workers]:
    """`scheduler` is an address, or a Client, which stays open."""
    try:
        from distributed import Client
    except ImportError:
        raise ValueError(
            "a scheduler needs Dask; install python3-distributed with apt, or distributed with pip"
        ) from None
    if not isinstance(scheduler, (str, Client)):
        raise TypeError(
            "scheduler must be a Dask Client, or an address such as 'tcp://127.0.0.1:8786', not "
            f"{type(scheduler).__name__}"
        )
    opened: Any
    if isinstance(scheduler, str):
        opened = Client(scheduler, timeout=10, set_as_default=False)
    elif scheduler.status == "running":
        opened = nullcontext(scheduler)
    else:
        raise ValueError(f"scheduler must be a Client that is running, not {scheduler.status}")
    with opened as client:
        address = scheduler if isinstance(scheduler, str) else client.scheduler.address
        try:
            if not client.nthreads():
                print(f"waiting for a worker to join {address}", file=sys.stderr)
                client.wait_for_workers(1)
            count = count or sum(client.nthreads().values())
            yield Workers(
                client.get_executor(pure=False), count, lambda: client.status == "running"
            )
        except ImportError as error:
            raise ValueError(
                f"every Dask worker needs gr-shaping, and what the channel imports: {error}"
            ) from None
        except Exception as error:  # Dask has no one type for this
            is_lost = isinstance(error, (CancelledError, ConnectionError))
            if client.status == "running" and not is_lost:
                raise
            raise LostScheduler(f"lost the Dask scheduler at {address}") from None
