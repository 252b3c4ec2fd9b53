"""Merging a run's new snapshots with the old, and rejecting those that cannot stand beside them."""

from contextlib import suppress

from footvote.core.errors import DataError, combined
from footvote.core.settings import Settings
from footvote.ingest.snapshot import Loaded
from footvote.inputs import Inputs
from footvote.inputs.inversion import invert
from footvote.inputs.merge import merge, ties_names_to_ids
from footvote.kinds import KINDS
from footvote.kinds.reduction import Reduction
from footvote.refresh.candidates import Candidates
from footvote.refresh.intake import settled_key
from footvote.scoring.model import reduce
from footvote.warehouse.reader import Warehouse


class Pool:
    """After `merge`, `inputs` is set, and so is `reduction` unless some data is still missing."""

    def __init__(self, warehouse: Warehouse, new: Candidates, settings: Settings) -> None:
        self._warehouse, self._new, self._settings = warehouse, new, settings
        self._loaded: dict[int, Loaded] = {}
        self.inputs: Inputs | None = None
        self.reduction: Reduction | None = None

    def earlier(self) -> list[Loaded]:
        """The snapshots of earlier runs that can still win a row."""
        new = list(self._new.good.values())
        if replaced := {s.snapshot for s in self._new.replaced}:
            return self._load_all_but(replaced)
        # Who outvotes whom changes when names match differently.
        if any(n.snapshot.kind in ("aliases", "directory") or ties_names_to_ids(n) for n in new):
            return self._load_all_but(set())
        # A new file must agree with those of its date, even if they have been outvoted.
        ledger, dates = self._warehouse.ledger, {(n.snapshot.kind, n.snapshot.as_of) for n in new}
        outvoted = (ledger.snapshots[number] for number in ledger.outvoted)
        return self._load_all_but({s.snapshot for s in outvoted if (s.kind, s.as_of) not in dates})

    def merge(self) -> None:
        self.inputs = self.reduction = None
        while self.inputs is None:
            try:
                inputs = merge([*self.earlier(), *self._new.good.values()])
                self.reduction = self._reduce(inputs)
                self.inputs = inputs
            except DataError as error:
                if not self._new.good:
                    raise combined([*self._new.errors, error]) from None
                self._new.reject(self._blame(error), error, alone=False)

    def before(self) -> tuple[Inputs, Reduction] | None:
        """The data without this run's snapshots, if there was enough to reduce."""
        ledger = self._warehouse.ledger
        with suppress(DataError):
            settled = ledger.settled == settled_key(ledger.active(), self._settings)
            if settled and ledger.built in ledger.versions:
                inputs = self._warehouse.inputs(ledger.built)
            else:
                inputs = merge(self._load_all_but(set(ledger.outvoted)))
            return inputs, reduce(inputs, self._settings)
        return None

    def _load_all_but(self, skipped: set[int]) -> list[Loaded]:
        wanted = [s for s in self._warehouse.ledger.active() if s.snapshot not in skipped]
        for snapshot in wanted:
            if snapshot.snapshot not in self._loaded:
                loaded = self._warehouse.loaded(snapshot)
                self._loaded[snapshot.snapshot] = invert(loaded, self._settings.convention)
        return [self._loaded[s.snapshot] for s in wanted]

    def _reduce(self, inputs: Inputs) -> Reduction | None:
        try:
            return reduce(inputs, self._settings)
        except DataError as error:
            # What is missing is no fault of the files that are there.
            if error.problems:
                raise
            return None

    def _blame(self, error: DataError) -> list[int]:
        files = {problem.file for problem in error.problems}
        new = [loaded.snapshot for loaded in self._new.good.values()]
        # If only old rows clash, it is because new reference data has joined their names.
        references = [s for s in new if not KINDS[str(s.kind)].field]
        return [s.snapshot for s in [s for s in new if s.file in files] or references or new]
