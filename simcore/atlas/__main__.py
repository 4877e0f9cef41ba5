"""For maintainers: `ship [ID ...]` runs full budgets into the package; `table FILE` lists them."""

import sys
import time
from pathlib import Path

from simcore.atlas.listing import markdown
from simcore.atlas.outcomes import run_curve, shipped_whole, write_shipped
from simcore.atlas.presets import all_presets
from simcore.engine import batch
from simcore.engine.local import usable_cores
from simcore.interface import unwatched

TABLE_HEADING = "## Claims\n\n"


def ship(ids: list[str]) -> None:
    """What ships already is kept, where it still counts."""
    batch.clock = time.thread_time  # Figures show these times, which no other work should stretch.
    for preset in (p for p in all_presets().values() if p.id in ids or not (ids or p.ask)):
        alike = [other for other in all_presets().values() if other.system == preset.system]
        earlier = [outcome for other in alike for outcome in shipped_whole(other)]
        jobs, curves = usable_cores(), preset.full_curves
        write_shipped(
            preset, [run_curve(c, preset.design_only, jobs, unwatched, earlier) for c in curves]
        )
        print(preset.id, flush=True)


def rewrite_table(page: Path) -> None:
    page.write_text(page.read_text().partition(TABLE_HEADING)[0] + TABLE_HEADING + markdown())


if __name__ == "__main__":
    ship(sys.argv[2:]) if sys.argv[1] == "ship" else rewrite_table(Path(sys.argv[2]))
