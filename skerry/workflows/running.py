"""What every workflow that simulates needs around it."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from cluster.placement import open_pool
from cluster.pool import ClusterError, Placement, Pool
from simcore.jit import cache_folder, on_compile
from skerry.errors import SkerryError
from skerry.outputs.folders import Destination
from skerry.resuming.checkpoint import Checkpoint
from skerry.resuming.inputs import Inputs
from skerry.resuming.journal import Journal
from skerry.versions import engine_versions
from skerry.workflows.observer import Observer


@contextmanager
def cluster_errors() -> Iterator[None]:
    try:
        yield
    except ClusterError as error:
        raise SkerryError(str(error)) from error


@dataclass(frozen=True)
class Job:
    """Where a workflow runs, where it writes, and whom it tells."""

    destination: Destination
    placement: Placement = field(default_factory=Placement)
    observer: Observer = field(default_factory=Observer)

    @contextmanager
    def compiling(self) -> Iterator[None]:
        """Say so if the simulator has to be compiled inside the block."""
        later = (
            "later runs reuse it"
            if cache_folder()
            else "set SKERRY_CACHE_DIR to a writable folder to keep it for later runs"
        )
        with on_compile(lambda: self.observer.say(f"Compiling the simulator; {later}.")):
            yield

    @contextmanager
    def pool(self) -> Iterator[Pool]:
        with (
            cluster_errors(),
            open_pool(self.placement, engine_versions, self.observer.say) as pool,
            self.compiling(),
        ):
            yield pool

    @contextmanager
    def resumable(self, folder: Path | None, kind: str, inputs: Inputs) -> Iterator[Pool]:
        """A pool whose results go to the folder's checkpoint, and come from it on a resume."""
        if folder is None:
            with self.pool() as pool:
                yield pool
            return
        checkpoint = Checkpoint(folder, kind, inputs, self.destination.resume)
        with (
            checkpoint.kept(),
            self.pool() as pool,
            closing(Journal(pool, checkpoint, self.observer.say)) as journal,
        ):
            yield journal
