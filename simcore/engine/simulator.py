"""What a point's chunks go through: its link, and its baseline's if it has one."""

from collections.abc import Sequence

from simcore.engine.pairing import paired
from simcore.interface import Chunk, Code, GatheringLink, Link, Tally
from simcore.scenario.model import Scenario
from simcore.systems import system_of


class Simulator:
    """One thread may use it."""

    def __init__(self, scenario: Scenario, code: Code, x: float) -> None:
        self._links = [system_of(scenario).link(scenario, code, x)]
        if second := scenario.baseline_scenario():
            self._links.append(system_of(second).baseline_link(second, scenario, code, x))
        gathering = [link for link in self._links if isinstance(link, GatheringLink)]
        self.most_frames = min((link.most_frames for link in gathering), default=0)

    def __call__(self, chunks: Sequence[Chunk]) -> list[Tally]:
        """A chunk's frames rest on its entropy alone, so both links see the same ones."""
        if len(self._links) == 1:
            return _tallies(self._links[0], chunks)
        listed = [chunk._replace(list_failed=True) for chunk in chunks]
        return list(map(paired, *(_tallies(link, listed) for link in self._links)))


def _tallies(link: Link, chunks: Sequence[Chunk]) -> list[Tally]:
    return link.many(chunks) if isinstance(link, GatheringLink) else list(map(link, chunks))
