"""Studies: every case of a sweep as one whole task, with no traffic while it runs."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, nullcontext
from dataclasses import asdict, dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from cluster.placement import each_of
from cluster.pool import Died
from cluster.threads import ThreadPool, usable_cores
from skerry.assembly.profile_fit import file_hash
from skerry.assembly.site import Memo
from skerry.campaign.loading import Loaded, SweptCase
from skerry.campaign.schema import SearchTable
from skerry.errors import InputError, SkerryError
from skerry.outputs.derived import discard_derived
from skerry.outputs.folders import claim
from skerry.results.profile import Profile
from skerry.results.search import SearchResult
from skerry.results.study import Member, Study, case_folder, read_case
from skerry.resuming.checkpoint import Checkpoint, manifest
from skerry.resuming.inputs import Inputs
from skerry.versions import engine_versions
from skerry.workflows.compact import CompactTask, Request, compact_task
from skerry.workflows.observer import Observer
from skerry.workflows.running import Job, cluster_errors
from skerry.workflows.search import SearchTask, search_task
from skerry.workflows.study_table import StudyTable

Task = SearchTask | CompactTask


@dataclass(frozen=True)
class _Case:
    swept: SweptCase
    prepare: Callable[..., Task]
    """Reads its files, here on the client, so that workers need none."""


def of_searches(loaded: Loaded, profile: Profile | None, job: Job) -> Study:
    prepare = partial(search_task, profile=profile, memo=Memo())
    cases = [_Case(swept, prepare) for swept in loaded.cases]
    return _study(loaded, cases, "searches", {"profile": profile and profile.digest}, job)


def of_profiles(loaded: Loaded, requests: Sequence[Request], job: Job) -> Study:
    if not requests:
        raise InputError("the list of lengths is empty", "Give at least one.")
    cases = []
    for swept in loaded.cases or [SweptCase({}, loaded)]:
        for request in requests:
            length = {k: v for k, v in asdict(request).items() if k in ("days", "steps") and v}
            with_length = replace(swept, settings=swept.settings | length)
            cases.append(_Case(with_length, partial(compact_task, request=request)))
    options = {key: [asdict(r)[key] for r in requests] for key in asdict(requests[0])}
    return _study(loaded, cases, "profiles", options, job)


def _study(loaded: Loaded, cases: list[_Case], of: str, options: dict[str, Any], job: Job) -> Study:
    table = StudyTable(loaded, [case.swept.settings for case in cases], of)
    name = f"{loaded.campaign.name} {'study' if of == 'searches' else of}"
    with claim(job.destination, name, Study.FILES, manifest("study")) as folder:
        held: dict[int, Member] = {}
        member = partial(read_case, folder, of == "profiles") if folder else held.__getitem__
        resume = (
            job.destination.resume and folder is not None and (folder / manifest("study")).exists()
        )
        done, hashes = _finished(cases, member, table) if resume else (set(), {})
        inputs = Inputs(loaded.resolved, {}, options)
        for file, digest in hashes.items():
            if file_hash(file, loaded.origin.folder) not in (digest, None):
                cause = f"the run cannot be resumed, as the content of {file} has changed"
                raise InputError(cause, "Undo that, or start afresh with --overwrite.", folder)
        if folder and not resume:
            _discard_cases(folder)
        with Checkpoint(folder, "study", inputs, resume).kept() if folder else nullcontext():
            if done:
                job.observer.say(f"Resuming: {len(done):,} of {len(cases):,} cases are finished.")
            to_do = {n: case for n, case in enumerate(cases, 1) if n not in done}
            with job.observer.progress("cases", len(cases)) as advance:
                for number, result in _results(to_do, job):
                    table.add(number, result)
                    if not isinstance(result, str):
                        _keep(result, number, folder, held)
                    advance(table.count, f"{table.failed:,} failed")
            provenance, rows = table.finish()
            return Study(provenance=provenance, folder=folder, cases=rows, _member=member)._store()


def _finished(
    cases: list[_Case], member: Callable[[int], Member], table: StudyTable
) -> tuple[set[int], dict[str, str]]:
    """The cases that need not run again, entered in `table`; and the hashes of the files used."""
    done, hashes = set(), dict[str, str]()
    for number, case in enumerate(cases, 1):
        try:
            result = member(number)
        except InputError:
            continue
        hashes |= result.provenance.input_hashes
        then, now = result.provenance, case.swept.loaded
        if isinstance(result, SearchResult):  # Should it run again, it goes at least as far.
            made = then.details.get("evaluations_on_profile") or len(result.evaluations)
            cases[number - 1] = replace(case, prepare=partial(case.prepare, stop_from=made))
        if (
            isinstance(now, Loaded)
            and now.campaign.search == SearchTable(**then.campaign["search"])
            and engine_versions().items() <= then.versions.items()
        ):
            done.add(number)
            table.add(number, result)
    return done, hashes


def _discard_cases(folder: Path) -> None:
    """Those of an earlier study, which a later resume would take for this one's."""
    for case in folder.glob("cases/[0-9][0-9][0-9][0-9]*"):
        discard_derived(case)
        for name in *SearchResult.FILES, *Profile.FILES:
            (case / name).unlink(missing_ok=True)


def _keep(result: Member, number: int, folder: Path | None, held: dict[int, Member]) -> None:
    if folder is None:
        held[number] = result
        return
    discard_derived(case_folder(folder, number))
    if isinstance(result, SearchResult):  # A picture of each would take longer than its search.
        result._write_tables(case_folder(folder, number))
    else:
        result._write(case_folder(folder, number))


def _results(cases: dict[int, _Case], job: Job) -> Iterator[tuple[int, Member | str]]:
    """Each case's result, or why it failed, as it finishes."""
    refused: list[tuple[int, str]] = []

    def tasks() -> Iterator[tuple[int, Task]]:
        for number, case in cases.items():
            try:
                if isinstance(case.swept.loaded, InputError):
                    raise case.swept.loaded
                yield number, case.prepare(case.swept.loaded)
            except InputError as error:
                refused.append((number, str(error)))

    placement, say = job.placement, job.observer.say
    if not (placement.on_dask or placement.threads) and min(usable_cores(), len(cases)) > 1:
        placement = replace(placement, workers=min(usable_cores(), len(cases)))
    if placement.on_dask and cases:
        results = each_of(_perform, tasks(), placement, engine_versions, say)
    else:
        threads = placement.threads or usable_cores()
        say(f"Running on {ThreadPool(threads).description}, a case at a time")
        results = ((task, _perform(task, threads)) for task in tasks())
    with cluster_errors(), job.compiling(), closing(results):
        for (number, _), result in results:
            yield number, f"{Died.MESSAGE}." if isinstance(result, Died) else result
    yield from refused


def _perform(numbered: tuple[int, Task], threads: int = 1) -> Member | str:
    try:
        with closing(ThreadPool(threads)) as pool:
            return numbered[1](pool, Observer())
    except SkerryError as error:
        return str(error)
    except Exception as error:  # One case must not sink the others.
        return f"{type(error).__name__}: {error}"
