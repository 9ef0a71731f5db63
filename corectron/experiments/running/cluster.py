"""Running work on a Dask cluster. Results come back over the network, so no disk is shared."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import Any

from distributed import Client, KilledWorker, as_completed
from distributed.comm import get_address_host_port

CONNECT_SECONDS = 5
WORKER_SECONDS = 60


@contextmanager
def connected(address: str) -> Iterator[Client]:
    try:
        get_address_host_port(address)  # a Client would hang over a malformed address
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ValueError(f"cannot reach a Dask scheduler at {address!r}: {error}") from None
    with client:
        yield client


def unordered(
    client: Client, work: Callable[..., Any], tasks: Sequence[Any], **shared: Any
) -> Iterator[Any]:
    """Each task's result as it finishes. The scheduler reruns whatever a lost worker held."""
    try:
        client.wait_for_workers(1, timeout=WORKER_SECONDS)
    except TimeoutError:
        raise ValueError(f"no worker joined the scheduler in {WORKER_SECONDS} seconds") from None
    try:
        for future in as_completed(client.map(work, tasks, pure=False, **shared), loop=client.loop):
            yield future.result()
            future.release()
    except (CancelledError, KilledWorker, RuntimeError, ImportError, OSError) as error:
        raise ValueError(
            f"the cluster failed: {error!r:.300}. The scheduler and every worker need this version "
            "of corectron[book,cluster]. Unless the cache is off, the same command resumes"
        ) from None
