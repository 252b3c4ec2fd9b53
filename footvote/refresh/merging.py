"""Merging a run's new snapshots with the old, and rejecting those that cannot stand beside them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from footvote.core.errors import DataError
from footvote.core.notes import Note
from footvote.core.progress import current
from footvote.ingest.snapshot import Loaded, Snapshot
from footvote.inputs import Inputs
from footvote.inputs.inversion import invert
from footvote.inputs.merge import merge as merge_snapshots
from footvote.inputs.merge import ties_names_to_ids
from footvote.kinds import KINDS
from footvote.kinds.reduction import Reduction
from footvote.refresh.batch import Batch
from footvote.refresh.start import Start
from footvote.scoring.model import reduce


@dataclass(frozen=True, eq=False)
class Merged:
    """There are no `inputs` if nothing has changed, or if the old snapshots alone are at fault.

    There is no `reduction` while some data is still missing.
    """

    batch: Batch
    inputs: Inputs | None = None
    reduction: Reduction | None = None
    # The snapshots of earlier runs that went into the merge.
    earlier: tuple[Snapshot, ...] = ()
    fingerprint: str = ""
    # Warnings about the new snapshots, which must reach a version even if this run fails.
    doubts: tuple[Note, ...] = ()

    @property
    def needs_ranking(self) -> bool:
        if not self.fingerprint or self.batch.errors:
            return False
        ledger = self.batch.start.ledger
        # A rollback ends when a snapshot under its version is taken out.
        rollback_ended = ledger.current != ledger.built and ledger.version().is_withdrawn
        return rollback_ended or self.fingerprint != ledger.built_fingerprint

    def raise_errors(self) -> None:
        if error := self.batch.error():
            raise error


def merge(batch: Batch) -> Merged:
    start = batch.start
    if not batch.good and start.is_settled:
        return Merged(batch)
    current().step("Merging")
    while True:
        try:
            earlier = load_all(start, _rivals(batch))
        except DataError as error:
            # The new files could not be checked, so the next run must take them afresh.
            checks = tuple(row for row in batch.checks if row["snapshot"] not in batch.good)
            return Merged(replace(batch, good={}, checks=checks, errors=(*batch.errors, error)))
        try:
            inputs = merge_snapshots([*earlier, *batch.good.values()])
            reduction = _reduce(inputs, start)
        except DataError as error:
            if not batch.good:
                return Merged(replace(batch, errors=(*batch.errors, error)))
            batch = batch.rejecting(_blame(error, batch.new), error, alone=False)
        else:
            fingerprint = inputs.fingerprint(start.config.settings.plain())
            return Merged(batch, inputs, reduction, tuple(e.snapshot for e in earlier), fingerprint)


def load_all(start: Start, snapshots: Iterable[Snapshot]) -> list[Loaded]:
    before, convention = start.before, start.config.settings.convention
    return [invert(before.loaded(snapshot), convention) for snapshot in snapshots]


def in_force(snapshots: Iterable[Snapshot]) -> list[Snapshot]:
    """Without the states of a file that later ones replace whole, and snapshots with no kind."""
    held: dict[int, set[int | None]] = {}
    left, ended = [], set()
    for snapshot in sorted(snapshots, key=lambda s: (s.as_of, s.snapshot), reverse=True):
        file, own = snapshot.first_state, set(snapshot.years)
        later = held.setdefault(file, set())
        if later and own == {None}:
            # It is replaced whole, as it replaced all before it.
            ended.add(file)
        if snapshot.kind and file not in ended and not (own and own <= later):
            left.append(snapshot)
            later |= own
    return sorted(left, key=lambda s: s.snapshot)


def _rivals(batch: Batch) -> list[Snapshot]:
    """The snapshots of earlier runs that can still win a row."""
    ledger, new = batch.start.ledger, batch.new
    replaced = {s.snapshot for s in batch.replaced}
    old = [s for s in ledger.active() if s.snapshot not in replaced]
    rivals = [s for s in in_force([*old, *new]) if s.snapshot not in batch.good]
    # Who outvotes whom changes when rows are taken away, or when names match differently.
    if replaced or any(
        n.snapshot.saved_over or n.snapshot.kind in ("aliases", "directory") or ties_names_to_ids(n)
        for n in batch.good.values()
    ):
        return rivals
    # A new file must agree with those of its date, even if they have been outvoted.
    dates, outvoted = {(s.kind, s.as_of) for s in new}, set(ledger.outvoted)
    return [s for s in rivals if s.snapshot not in outvoted or (s.kind, s.as_of) in dates]


def _reduce(inputs: Inputs, start: Start) -> Reduction | None:
    try:
        return reduce(inputs, start.config.settings)
    except DataError as error:
        # What is missing is no fault of the files that are there. Estimating P will name it.
        if error.problems:
            raise
        return None


def _blame(error: DataError, new: Sequence[Snapshot]) -> list[int]:
    files = {problem.file for problem in error.problems}
    # If only old rows clash, it is because new reference data has joined their names.
    references = [s for s in new if not KINDS[str(s.kind)].field]
    return [s.snapshot for s in [s for s in new if s.file in files] or references or new]
