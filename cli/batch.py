"""Render a job's images with their ground truth. The same command resumes a run that was stopped."""

import argparse
import contextlib
import logging
import os
import re
import shutil
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from tqdm import tqdm

from ..core import InputError
from ..core.batch import cluster, filenames, runner
from ..core.batch.estimate import CostEstimate, estimate_cost
from ..core.batch.folder import BatchFolder, job_as_begun
from ..core.batch.job import BatchJob
from ..core.batch.process import SampleStatus, StoppedError, WorkerConfig
from . import FAILED, INTERRUPTED
from .blender import import_bpy

_MAX_WORKERS = 1024
_ALWAYS_CHECKED = 1000  # terrains: a shard checks these besides its own, so that a bad job stops every shard
_LOG_EVERY = 10.0  # s
_RESUME = "The finished samples are kept, and the same command goes on from there."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments to its parser."""
    parser.add_argument("job", type=Path, metavar="JOB.toml", help="the job file")
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="DIR", help="the folder to write to")
    parser.add_argument(
        "--workers", type=int, metavar="N", help="samples at once; default: one a core, or one in all with Cycles"
    )
    parser.add_argument("--shard", metavar="I/N", help="make part I of N; I counts from 1, so 1/4 to 4/4")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="use the workers of this Dask scheduler")
    parser.add_argument(
        "--only", type=int, action="append", metavar="INDEX", help="make just this sample, from 0; may be repeated"
    )
    parser.add_argument("--dry-run", action="store_true", help="check the job, estimate time and disk, write nothing")


def run(options: argparse.Namespace) -> int:
    """Check the job, then make the samples that the folder lacks. Return the exit code."""
    if options.workers is not None and not 1 <= options.workers <= _MAX_WORKERS:
        raise InputError(f"--workers must be from 1 to {_MAX_WORKERS}, not {options.workers}.")
    if options.scheduler is not None and not options.scheduler.strip():
        raise InputError("--scheduler is empty. Give the address that `dask scheduler` prints, or leave it out.")
    job = job_as_begun(BatchJob.load(options.job), options.output)
    asked, folder = _requested_samples(job, options), BatchFolder(options.output, job)
    folder.check()
    done = {record["index"] for record in folder.records()}
    pending = [index for index in asked if index not in done] if done else asked
    with _unique_warnings():
        if len(pending) < job.count:
            others = range(0, job.count, job.frames * job.views)
            _check_samples(job, others if options.dry_run else others[:_ALWAYS_CHECKED])
        cost = _check_samples(job, pending)
    config, workers = _worker_config(job, options, len(pending))
    if options.dry_run:
        _print_estimate(
            job, len(pending), cost, workers if not config.renderer else runner.available_cores(), options.output
        )
        return 0
    try:
        return _make_samples(job, folder, pending, config, workers, options)
    except KeyboardInterrupt:
        return _stop("Stopped.", INTERRUPTED)
    except StoppedError as error:
        return _stop(str(error), FAILED)
    except OSError as error:
        return _stop(f"The run failed: {error}.", FAILED)


def _requested_samples(job: BatchJob, options: argparse.Namespace) -> Sequence[int]:
    """Return the indices that --shard and --only choose."""
    indices = range(job.count)
    if outside := [index for index in options.only or () if index not in indices]:
        raise InputError(f"--only {outside[0]} is not in the job, whose samples run from 0 to {job.count - 1}.")
    if options.shard is not None:
        parts = re.fullmatch(r"\s*(\d{1,9})\s*/\s*(\d{1,9})\s*", options.shard)
        if not parts or not int(parts[2]):
            raise InputError(f"--shard must be like 1/4, which is the first of four parts, not {options.shard!r}.")
        number, shards = int(parts[1]), int(parts[2])
        if not 1 <= number <= shards:
            raise InputError(f"Shards count from 1: use 1/{shards} to {shards}/{shards}, not {number}/{shards}.")
        indices = runner.shard(job.count, number, shards)
    return sorted({index for index in options.only if index in indices}) if options.only else indices


def _check_samples(job: BatchJob, indices: Sequence[int]) -> CostEstimate:
    """Check these samples' recipes, with a progress bar, and return an estimate of their cost."""
    with tqdm(indices, "Checking", unit="sample", disable=None, leave=False, delay=1) as counted:
        return estimate_cost(job, _logging_checks(indices) if counted.disable else counted)


def _logging_checks(indices: Sequence[int]) -> Iterator[int]:
    """Yield the indices, and say now and then how far they have been checked, for a log that shows no bar."""
    due = time.monotonic() + 1
    for count, index in enumerate(indices):
        if time.monotonic() > due:
            _print_message(f"Checked {count:,} of {len(indices):,} samples")
            due = time.monotonic() + _LOG_EVERY
        yield index


@contextlib.contextmanager
def _unique_warnings() -> Iterator[None]:
    """Log each warning only once: every sample's recipe gives the same ones about a file."""
    logger = logging.getLogger("sandsea")
    seen: set[str] = set()

    def is_new(record: logging.LogRecord) -> bool:
        before = len(seen)
        seen.add(record.getMessage())
        return len(seen) > before

    logger.addFilter(is_new)
    try:
        yield
    finally:
        logger.removeFilter(is_new)


def _worker_config(job: BatchJob, options: argparse.Namespace, pending: int) -> tuple[WorkerConfig, int]:
    """Return the workers' configuration, and how many of them run on this machine."""
    renderer = "dune_addon.batch" if job.needs_blender else ""
    workers = max(min(options.workers or (1 if renderer else runner.available_cores()), pending), 1)
    if options.scheduler:
        return WorkerConfig(job.source, job.digest, renderer, threads=0 if renderer else 1), workers
    blender = ""
    if renderer and pending:
        import_bpy('image.renderer = "cycles"', 'The "shaded" renderer works without it.')
        app = sys.modules["bpy"].app
        blender = "" if getattr(app, "module", False) else app.binary_path  # a real Blender's Python has no bpy
    return WorkerConfig(job.source, job.digest, renderer, blender, max(runner.available_cores() // workers, 1)), workers


def _make_samples(
    job: BatchJob,
    folder: BatchFolder,
    pending: Sequence[int],
    config: WorkerConfig,
    workers: int,
    options: argparse.Namespace,
) -> int:
    """Make the pending samples, here or on a cluster, publish the folder, and return the exit code."""
    failures = 0
    with contextlib.ExitStack() as stack:
        executor = runner.local_executor(config, workers)
        if options.scheduler:
            client = stack.enter_context(cluster.dask_client(options.scheduler))
            executor = cluster.cluster_executor(client, config, options.workers, _print_message)
            workers = options.workers or max(cluster.count_threads(client), 1)
        stack.enter_context(folder.opened())
        with _progress(len(pending)) as report:
            statuses = runner.run(folder, runner.group_samples(job, pending, workers), executor)
            for status in stack.enter_context(contextlib.closing(statuses)):
                failures += bool(status.reason)
                report(status)
        present = folder.publish()
    print(folder.path / filenames.MANIFEST)
    _print_message(f"Samples made: {len(pending) - failures:,}. The folder has {present:,} of the job's {job.count:,}.")
    if failures:
        reports = folder.path / filenames.FAILED
        _print_message(f"sandsea: {failures:,} failed; {reports} says why. The same command tries them again.")
    return FAILED if failures else 0


@contextlib.contextmanager
def _progress(total: int) -> Iterator[Callable[[SampleStatus], None]]:
    """Yield a callback for each finished sample, which draws a bar in a terminal and a line now and then in a log."""
    with tqdm(total=total, unit="sample", disable=None, leave=False) as bar:
        count, logged = 0, -_LOG_EVERY

        def report(status: SampleStatus) -> None:
            nonlocal count, logged
            count += 1
            bar.update()
            if status.reason:
                bar.write(f"Sample {status.index} failed. {status.reason}", file=sys.stderr)
            elif bar.disable and time.monotonic() - logged >= _LOG_EVERY:
                _print_message(f"Sample {count:,} of {total:,}")
                logged = time.monotonic()

        yield report


def _print_estimate(job: BatchJob, pending: int, cost: CostEstimate, cores: int, output: Path) -> None:
    cores = min(cores, runner.available_cores())
    free = shutil.disk_usage(next(p for p in (output.absolute(), *output.absolute().parents) if os.path.exists(p))).free
    print(f"The job is sound. Samples to make: {pending:,} of {job.count:,}. Terrains: {cost.terrains:,}.")
    print(f"Time: about {_format_duration(cost.seconds / cores)} on {cores} of this machine's cores, without a GPU.")
    joint = "but only" if cost.size > free else "and"
    print(f"Disk: about {_format_size(cost.size)}, {joint} {_format_size(free)} is free.")


def _format_duration(seconds: float) -> str:
    unit, length = ("hours", 3600) if seconds > 7200 else ("minutes", 60) if seconds > 120 else ("seconds", 1)
    return f"{seconds / length:,.0f} {unit}"


def _format_size(size: float) -> str:
    return f"{size / 1e9:,.1f} GB" if size >= 1e9 else f"{size / 1e6:.1f} MB"


def _print_message(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def _stop(message: str, code: int) -> int:
    """Say why the run stopped and how to resume it, and return the exit code."""
    _print_message(f"sandsea: {message} {_RESUME}")
    return code
