"""Running chunks on a dask.distributed cluster.

A task carries the model, never a compiled module: each worker builds the kernel for its own CPU,
in its own cache. The scheduler runs a lost worker's chunks again.
"""

import pickle
import time
import uuid
import warnings
from collections import deque
from collections.abc import Iterator
from concurrent.futures import CancelledError, Future
from contextlib import ExitStack, contextmanager, suppress
from functools import lru_cache
from typing import Any
from weakref import WeakValueDictionary

import numpy as np

import symgen
from symgen.analysis.ensemble.chunks import Task, Timed, timed
from symgen.analysis.orbits.kernel import Stop
from symgen.errors import ModelError, SymgenError

_CONNECT_SECONDS = 10
_RECOUNT_SECONDS = 1.0
_STOP_SECONDS = 5  # to wait for a worker that does not answer
_RESUME = "With `checkpoint`, the same call carries on from the chunks that finished."

# On a worker: the stop flag of each sweep that has a chunk running there.
_STOPS: WeakValueDictionary[str, Stop] = WeakValueDictionary()
# Those of abandoned sweeps are kept alive, for a chunk that starts before its cancellation comes.
_ABANDONED: deque[Stop] = deque(maxlen=64)


class Cluster:
    def __init__(self, client: Any, task: Task) -> None:
        self._client = client
        # As bytes, the model is pickled once, and the scheduler need not rebuild it.
        self._task = pickle.dumps(task)
        self._executor = client.get_executor(pure=False)
        self._token = uuid.uuid4().hex
        self._threads, self._counted = 0, -np.inf

    def count(self) -> int:
        """Workers come and go, as a batch queue starts and ends their jobs."""
        if time.monotonic() - self._counted > _RECOUNT_SECONDS:
            with self._explained():
                self._threads = sum(self._client.nthreads().values())
            if not self._threads and self._counted == -np.inf:
                warnings.warn("The cluster has no workers yet. Waiting for one.", stacklevel=1)
            self._counted = time.monotonic()
        return self._threads

    def submit(self, columns: dict[str, np.ndarray]) -> Future[Timed]:
        with self._explained():
            return self._executor.submit(
                sweep_chunk, self._task, columns, self._token, symgen.__version__
            )

    def collect(self, future: Future[Timed]) -> Timed:
        with self._explained():
            return future.result()

    def abandon(self) -> None:
        """Stop the chunks that run, which Dask itself cannot, and cancel those that wait."""
        with suppress(Exception):  # the cluster's loss may be the very reason
            self._client.run(_stop, self._token, on_error="ignore", callback_timeout=_STOP_SECONDS)
        with suppress(Exception):
            self._executor.shutdown(wait=False)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        from distributed import KilledWorker

        try:
            yield
        except KilledWorker as error:
            raise SymgenError(
                "Several workers in turn died while running one chunk. Their logs say why; a "
                f"memory or time limit is the usual cause. {_RESUME}"
            ) from error
        except Exception as error:
            if self._client.status == "running" and not isinstance(error, CancelledError | OSError):
                raise
            raise SymgenError(
                f"The cluster was lost or cancelled the sweep ({type(error).__name__}). {_RESUME}"
            ) from error


def sweep_chunk(task: bytes, columns: dict[str, np.ndarray], token: str, version: str) -> Timed:
    """What a worker runs."""
    if version != symgen.__version__:
        raise SymgenError(
            f"A worker has symgen {symgen.__version__}, and this process has {version}. "
            "Install one version everywhere."
        )
    return timed(_unpickled(task), columns, _STOPS.setdefault(token, Stop()))


@lru_cache(maxsize=4)
def _unpickled(task: bytes) -> Task:
    return pickle.loads(task)


def _stop(token: str) -> None:
    stop = _STOPS.setdefault(token, Stop())
    _ABANDONED.append(stop)
    stop.set()


@contextmanager
def cluster(task: Task, client: Any) -> Iterator[Cluster]:
    """The workers behind `client`: a Client, which is left open, or a scheduler's address."""
    try:
        from distributed import Client
    except ImportError:
        raise SymgenError(
            "A cluster needs dask.distributed. Install symgen with its extra `cluster`, or "
            "run: pip install distributed"
        ) from None
    with ExitStack() as opened:
        if isinstance(client, str) and client.strip():
            try:
                client = Client(client, timeout=_CONNECT_SECONDS, set_as_default=False)
            except (OSError, ValueError) as error:
                raise SymgenError(
                    f"No Dask scheduler answers at {client!r} ({error}). Start one with "
                    "`dask scheduler`, and give the address that it prints."
                ) from None
            opened.enter_context(client)
        elif not isinstance(client, Client) or client.asynchronous:
            raise ModelError(
                "client must be a dask.distributed Client (not an asynchronous one) or a "
                f"scheduler's address, not {client!r}."
            )
        workers = Cluster(client, task)
        try:
            yield workers
        except BaseException:
            workers.abandon()
            raise
