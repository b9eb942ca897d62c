"""One pass over a network, with its batches merged in order."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import pyarrow as pa

from roadwear.engine.batch import Job, Outcome, Sums, compute_batch
from roadwear.errors import InputError
from roadwear.gridding.cells import Cells, CellSum
from roadwear.network.findings import bad_rows_error
from roadwear.network.geometry import refuse_degrees_as_metres
from roadwear.network.reading import Batch
from roadwear.progress import Progress, tell_progress
from roadwear.threads import ordered_map


class Sweep:
    """Gathers the sums and cells of a job while its link tables stream by."""

    def __init__(self, job: Job, progress: Progress | None = None):
        self.job = job
        self.sums = Sums.zero(job.model)
        counts = [source.count for source in job.network.sources]
        self.rows = None if None in counts else sum(filter(None, counts))
        self._progress = progress
        self._cells = CellSum(job.grid, len(self.sums.outside)) if job.grid else None

    def on_threads(self, workers: int | None) -> Iterator[Outcome]:
        """Compute the job's batches in this process."""
        return ordered_map(self._compute, self.job.network.batches(), workers)

    def tables(self, outcomes: Iterable[Outcome]) -> Iterator[pa.RecordBatch]:
        """Gather the outcomes, and yield their tables. Bad rows raise at the end."""
        network = self.job.network
        for outcome in outcomes:
            self.sums.add(outcome.sums)
            tell_progress(self._progress, self.sums.read, self.rows, "run")
            if self._cells and outcome.cells and not self._is_doomed():
                self._cells.add(outcome.cells)
            if outcome.table is not None and not self._is_doomed():
                yield outcome.table
        if self.sums.rejections and (self._is_doomed() or not self.sums.used):
            can_skip = not self.job.skip_invalid and self.sums.used > 0
            raise bad_rows_error(self.sums.rejections, can_skip)
        if not self.sums.used:
            raise InputError(f"{network.label} has no links. Check the file and the layer.")
        refuse_degrees_as_metres(network.label, network.crs, self.sums.reach)

    def cells(self) -> Cells:
        """Return the carriers in each occupied cell."""
        assert self._cells is not None, "the job has no grid"
        return self._cells.cells()

    def _is_doomed(self) -> bool:
        return bool(self.sums.rejections) and not self.job.skip_invalid

    def _compute(self, batch: Batch) -> Outcome:
        # After a bad row the rest is only checked, so that the message can count them all.
        job = (
            replace(self.job, grid=None, link_names=None, dust=None)
            if self._is_doomed()
            else self.job
        )
        return compute_batch(job, batch)
