"""What every workflow that simulates needs around it."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from cluster.placement import Placement, open_pool
from cluster.pool import ClusterError, Pool
from simcore.jit import cache_folder, on_compile
from skerry.errors import SkerryError
from skerry.outputs.folders import Destination
from skerry.versions import engine_versions
from skerry.workflows.observer import Observer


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
        try:
            with (
                open_pool(self.placement, engine_versions, self.observer.say) as pool,
                self.compiling(),
            ):
                yield pool
        except ClusterError as error:
            raise SkerryError(str(error)) from error
