"""A fresh install's first point, from the click on a preset, after some time on the front page."""

import tempfile
import time
from collections.abc import Iterator

from benchmarks.queues import scratch_site
from benchmarks.tables import Row, print_table
from simcore.atlas.presets import Preset, all_presets
from simcore.engine.local import usable_cores
from tests.site.server import wait_for

_READING_SECONDS = 0, 30


def main() -> None:
    print_table(("preset", *(f"after {wait} s of reading" for wait in _READING_SECONDS)), _rows())


def _rows() -> Iterator[Row]:
    for preset in (preset for preset in all_presets().values() if preset.featured):
        yield preset.title, *(f"{_first_point(preset, wait):.1f} s" for wait in _READING_SECONDS)


def _first_point(preset: Preset, wait: float) -> float:
    with tempfile.TemporaryDirectory() as cache:
        fresh = {"NUMBA_CACHE_DIR": cache, "POLARWEB_WARM_UP": "1"}
        with scratch_site(usable_cores(), **fresh) as site, site:
            click = time.monotonic() + wait
            site.page("/")
            site.api("/api/presets")  # This makes the token.
            time.sleep(max(click - time.monotonic(), 0))
            click, runs = time.monotonic(), site.api(f"/api/presets/{preset.id}/start", {})["runs"]
            wait_for(lambda: any(map(site.frames, runs)))
            return time.monotonic() - click
