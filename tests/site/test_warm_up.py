"""Compiling while the workers are idle."""

import subprocess
import sys
import threading
from unittest.mock import patch

import pytest
from django.utils import timezone

from polarweb.ops.warm_up import warm_up
from polarweb.runs.models import Worker
from tests.simcore.test_package import python
from tests.site.server import wait_for

KERNELS_AFTER_WARM_UP = """
import simcore
from simcore.atlas.presets import all_presets
from simcore.atlas.warm_up import compile_preset
from simcore.kernels.cache import KernelCache

featured = [preset for preset in all_presets().values() if preset.featured]
for preset in featured:
    compile_preset((preset.id, True))
KernelCache.load_overload = lambda self, *_: print(self._name)
for preset in featured:
    simcore.run(preset.curves[-1].to_dict() | {"stop": {"max_frames": 8}})
"""


def test_it_is_frozen_while_a_worker_is_busy_and_ends_with_its_node(transactional_db):
    worker = Worker.objects.create(name="node/1", node="node", busy=True, seen=timezone.now())
    sleeper = subprocess.Popen(
        [sys.executable, "-c", "import time; time.sleep(99)"], process_group=0
    )
    stopping = threading.Event()
    thread = threading.Thread(target=warm_up, args=("node", 2, stopping))

    def is_frozen():
        return subprocess.getoutput(f"ps -o stat= -p {sleeper.pid}").strip().startswith("T")

    with patch("polarweb.ops.warm_up.subprocess", Popen=lambda *_, **__: sleeper):
        thread.start()
        try:
            wait_for(is_frozen, 10)
            worker.delete()
            wait_for(lambda: not is_frozen(), 10)
        finally:
            stopping.set()
            thread.join()

    assert sleeper.returncode == -9


@pytest.mark.slow
def test_a_featured_presets_first_point_then_needs_no_further_kernel():
    assert python("-c", KERNELS_AFTER_WARM_UP).split() == []
