"""From a codebook and an SNR to labels and a code, and from those to a link."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from simcore.codes.design_frames import send_design_frames
from simcore.interface import Code, Link, OnProgress, part_of
from simcore.kernels.lazy import LazyModule
from simcore.scenario.errors import refusal
from simcore.systems.multilevel_stbc import labelling, rates
from simcore.systems.multilevel_stbc.codebooks import Codebook
from simcore.systems.multilevel_stbc.scenario import StbcScenario

if TYPE_CHECKING:
    from simcore.systems.multilevel_stbc import channel, outage, polar_link, turbo_link
else:
    channel, outage, polar_link, turbo_link = (
        LazyModule(f"simcore.systems.multilevel_stbc.{name}")
        for name in ("channel", "outage", "polar_link", "turbo_link")
    )

_LOWEST_DB, _STEP_DB, _HALVINGS = -40.0, 0.25, 9
_CHUNK = 200
# The paper finds 0.1 to 0.2 typical, so those come first and win a tie.
_THRESHOLDS = (0.15, 0.1, 0.2, 0.05, 0.25, 0.0, 0.3)


class StbcDesign(Code, total=False):
    labels: list[int]  # The natural index that each label sends.
    level_k: list[int]  # How many of `info_set` each level has.
    design_snr_db: float
    threshold: float  # Of the labelling, if it was searched for.
    # A search for the coefficients adds these.
    alpha: list[list[float]]
    beta: list[list[float]]
    history: list[float]
    fresh_scores: list[float]


@dataclass(frozen=True)
class Designer:
    """Every `x` is on the axis of the sweep. No seed changes anything here."""

    scenario: StbcScenario
    book: Codebook

    def design(self, x: float, progress: OnProgress) -> StbcDesign:
        """For the point `x`, at whatever SNR the scenario names."""
        code = self.scenario.code
        if code.design_fer is not None:
            return self._design_for_fer(code.design_fer, progress)
        return self._design_at(x if code.design_snr_db is None else code.design_snr_db, progress)

    def link(self, code: StbcDesign, x: float) -> Link:
        scenario = self.scenario
        state = self._channel_state(code["labels"], x, exact=scenario.decoder.llr == "exact")
        if scenario.code.scheme == "polar":
            return polar_link.polar_link(scenario, state, code["info_set"])
        return turbo_link.turbo_link(scenario, state)

    def fer(
        self, code: StbcDesign, x: float, frames: int, purpose: str, progress: OnProgress
    ) -> float:
        return send_design_frames(self.link(code, x), frames, progress, purpose, _CHUNK) / frames

    def outage(self, x: float, channels: int, purpose: str, progress: OnProgress) -> float:
        """It is the same for every labelling."""
        scenario, bits = self.scenario, self.scenario.code.k / self.scenario.code.n
        if self.book.matrix == "alamouti":
            return outage.alamouti_outage(self.book.side, bits, scenario.nr, scenario.esn0(x))
        state = self._channel_state(labelling.gray_labels(self.book), x)
        return outage.outage_share(
            state, bits, channels, scenario.outage.samples, purpose, progress
        )

    def _channel_state(
        self, labels: list[int], x: float, exact: bool = True
    ) -> "channel.ChannelState":
        scenario = self.scenario
        return channel.make_channel_state(
            self.book, labels, scenario.nr, scenario.esn0(x), scenario.stbc.time_varying, exact
        )

    def _design_for_fer(self, target: float, progress: OnProgress) -> StbcDesign:
        """Bisect for the lowest quarter dB whose own design meets the target there."""
        failing, best, frames = _LOWEST_DB, None, self.scenario.code.design_frames
        for halving in range(_HALVINGS):
            x = failing + _STEP_DB * 2 ** (_HALVINGS - 1 - halving)
            step_progress = part_of(progress, halving, _HALVINGS)
            code = self._design_at(x, part_of(step_progress, 0, 2))
            if self.fer(code, x, frames, "check", part_of(step_progress, 1, 2)) <= target:
                best = code
            else:
                failing = x
        if best is None:
            raise refusal(
                "code.design_fer", f"No design reaches {target:g} by {failing:g} dB. Lower k."
            )
        return best

    def _design_at(self, x: float, progress: OnProgress) -> StbcDesign:
        threshold = self.scenario.labelling.threshold
        if threshold == "search":
            return self._search_threshold(x, progress)
        return self._design_with(self._labels(x, threshold or 0.0), x, progress)

    def _search_threshold(self, x: float, progress: OnProgress) -> StbcDesign:
        """Design a code for each distinct labelling, and try them all on the same frames."""
        frames, tried = self.scenario.code.design_frames, {}
        for part, threshold in enumerate(_THRESHOLDS):
            labels = self._labels(x, threshold)
            step_progress = part_of(progress, part, len(_THRESHOLDS))
            if tuple(labels) not in tried:
                code = self._design_with(labels, x, part_of(step_progress, 0, 2))
                code["threshold"] = threshold
                fer = self.fer(code, x, frames, "threshold", part_of(step_progress, 1, 2))
                tried[tuple(labels)] = fer, code
                if not 0 < fer < 0.5:  # So far from the waterfall, all labels do alike.
                    break
        return min(tried.values(), key=lambda trial: trial[0])[1]

    def _design_with(self, labels: list[int], x: float, progress: OnProgress) -> StbcDesign:
        scenario = self.scenario
        code: StbcDesign = {"labels": labels}
        if scenario.code.scheme == "polar":
            info_set = sorted(scenario.code.info_set or self._positions(labels, x, progress))
            counts = np.bincount(np.array(info_set) // scenario.code.n, minlength=self.book.bits)
            code |= {"level_k": counts.tolist(), "info_set": info_set}
        if scenario.uses_snr:
            code["design_snr_db"] = x
        return code

    def _labels(self, x: float, threshold: float) -> list[int]:
        scenario, settings = self.scenario, self.scenario.labelling
        if settings.rule == "gray":
            return labelling.gray_labels(self.book)
        if settings.rule in ("natural", "explicit"):
            return settings.labels or list(range(2**self.book.bits))
        link = None
        if settings.rule == "ubpop":
            link = labelling.FadingLink(
                scenario.nr, 1 / scenario.esn0(x), scenario.rate, scenario.stbc.time_varying
            )
        return list(
            labelling.merged_labels(self.book, settings.rule, threshold, link, settings.tie_seed)
        )

    def _positions(self, labels: list[int], x: float, progress: OnProgress) -> list[int]:
        code, draws = self.scenario.code, self.scenario.outage
        bits, rule = code.k + code.check.bits, None if code.level_k else code.rate_rule
        costs = wrong = np.zeros((self.book.bits, code.n))  # Ties all round leave the order to pw.
        if code.construction == "simulation":
            genie_progress = part_of(progress, 0, 2 if rule == "outage" else 1)
            costs, wrong = polar_link.genie_costs(
                self._channel_state(labels, x),
                code.n,
                code.design_frames,
                rule == "equal-fer",
                genie_progress,
            )
            progress = part_of(progress, 1, 2)
        elif code.construction == "rm":
            costs = costs - np.bitwise_count(np.arange(code.n))
        if rule == "outage":
            found = outage.level_information(
                self._channel_state(labels, x), draws.channels, draws.samples, "rates", progress
            )
            counts = rates.by_outage(found, code.n, bits)
        elif rule == "equal-fer":
            counts = rates.by_equal_fer(costs, wrong, bits)
        elif rule == "equal-bound":
            counts = rates.by_equal_bound(costs, bits)
        else:
            counts = code.level_k or rates.by_best_bit_channels(costs, bits)
        order = rates.best_first(costs)
        return [
            p
            for b, count in enumerate(counts)
            for p in order[order // code.n == b][:count].tolist()
        ]
