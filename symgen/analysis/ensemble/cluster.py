"""Running chunks on a dask.distributed cluster.

A task carries the model, never a compiled module: each worker builds the kernel for its own CPU,
in its own cache. The scheduler runs a lost worker's chunks again.
"""

import hashlib
import pickle
import time
import uuid
import warnings
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import ExitStack, contextmanager, suppress
from functools import cache, lru_cache
from pathlib import Path
from typing import Any
from weakref import WeakValueDictionary

import numpy as np
import sympy

import symgen
from symgen.analysis.ensemble.chunks import Task, Timed, timed
from symgen.analysis.orbits.kernel import Stop
from symgen.codegen.recipe import generator_digest
from symgen.errors import ModelError, SymgenError

_ANALYSIS = Path(__file__).parents[1]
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
        self._entry = _entry()
        self._token = uuid.uuid4().hex
        self._threads, self._counted = 0, -np.inf

    def count(self) -> int:
        """Workers come and go, as a batch queue starts and ends their jobs."""
        if time.monotonic() - self._counted > _RECOUNT_SECONDS:
            first, before = self._counted == -np.inf, self._threads
            with self._explained():
                self._threads = sum(self._client.nthreads().values())
            if not self._threads and (first or before):
                # With the time in it, Python does not hide the warning as a repeat.
                warnings.warn(
                    f"The cluster has no workers {'yet' if first else 'left'}, at "
                    f"{time.strftime('%X')}. Waiting for one: start it, or stop with Ctrl-C.",
                    stacklevel=1,
                )
            self._counted = time.monotonic()
        return self._threads

    def under_way(self) -> float:
        return 0

    def submit(self, columns: dict[str, np.ndarray]) -> Future[Timed]:
        with self._explained():
            return self._executor.submit(
                self._entry, self._task, pickle.dumps(columns), self._token, _installed()
            )

    def collect(self, future: Future[Timed]) -> Timed:
        with self._explained():
            outcome: Timed | str = future.result()
        if isinstance(outcome, str):
            raise SymgenError(
                f"{outcome}. Install one version everywhere, from the same commit and with the "
                f"same sympy, and restart the workers. {_RESUME}"
            )
        return outcome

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


def _entry() -> Callable[[bytes, bytes, str, str], object]:
    """What a worker runs. It returns a chunk's outcome, or a sentence on why it cannot.

    Dask waits for ever on a task that it cannot unpickle. So this function is a local one, which
    travels as its code, and neither it nor its arguments refer to anything of symgen's.
    """

    def sweep_chunk(task: bytes, columns: bytes, token: str, wanted: str) -> object:
        from distributed import get_worker

        worker = f"The worker {get_worker().address}"
        try:
            from symgen.analysis.ensemble import cluster

            found = cluster._installed()
        except Exception as error:
            return f"{worker} cannot import this symgen ({type(error).__name__}: {error})"
        if found != wanted:
            return f"{worker} has {found}, and this process has {wanted}"
        return cluster._run(task, columns, token)

    return sweep_chunk


def _installed() -> str:
    return f"symgen {symgen.__version__} (code {_code_digest()}) with sympy {sympy.__version__}"


@cache
def _code_digest() -> str:
    """The generator's, and that of `analysis`, where a worker estimates exponents and errors."""
    digest = hashlib.sha256(generator_digest().encode())
    modules = (path for path in _ANALYSIS.rglob("*.py") if path.stem.isidentifier())
    for source in sorted(path.read_text("utf-8") for path in modules):
        digest.update(source.encode())
    return digest.hexdigest()[:12]


def _run(task: bytes, columns: bytes, token: str) -> Timed:
    return timed(_unpickled(task), pickle.loads(columns), _STOPS.setdefault(token, Stop()))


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
