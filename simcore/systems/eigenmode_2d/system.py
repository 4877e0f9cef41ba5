"""What the engine and the site ask of this system."""

from statistics import fmean
from typing import TYPE_CHECKING, Any

import numpy as np

from simcore.codes.polar.approximations import RCA, bit_channel_log_snrs
from simcore.codes.polar.construction import fer_estimate
from simcore.codes.polar.profile import Profile
from simcore.figures.panels import Bars, Panel
from simcore.interface import Code, Link, OnProgress
from simcore.kernels.arrays import Floats
from simcore.kernels.lazy import LazyModule
from simcore.mimo.system import GridSystem
from simcore.modem.information import bit_level_snrs
from simcore.systems.eigenmode_2d.design import mean_gains, snr_per_gain, uniform_snr
from simcore.systems.eigenmode_2d.scenario import Eigenmode2dScenario

if TYPE_CHECKING:
    from simcore.codes.transceiver import Transceiver
    from simcore.systems.eigenmode_2d import link
else:
    link = LazyModule("simcore.systems.eigenmode_2d.link")

_FAINTEST = 1e-300  # A mode's SNR is never 0, so it has a logarithm.


class Eigenmode2d(GridSystem[Eigenmode2dScenario]):
    name = "eigenmode-2d"
    title = "2-D polar code over eigenmodes"
    description = "A polar code across time and the unequal modes of a precoded MIMO channel."
    model = Eigenmode2dScenario
    results_version = 2
    paper = (
        "Li, Zhang, You and Li, “Spatiotemporal 2-D Polar Codes over Non-Uniform MIMO Channels: "
        "A Reliability-Aware Construction Approach”"
    )
    our_choices = (
        "We had only the abstract, which gives no figures. The whole model is ours, and so is "
        "each range."
    )
    rank = 3

    def array_gain(self, scenario: Eigenmode2dScenario) -> float:
        return fmean(scenario.channel.gains or [scenario.channel.rx_antennas])

    def frame_seconds(self, scenario: Eigenmode2dScenario) -> float:
        channel, streams = scenario.channel, scenario.channel.streams
        seconds = scenario.word_seconds + 2e-9 * scenario.n
        seconds += 0 if channel.gains else 4e-9 * streams**2
        seconds += 3e-10 * streams**2 * channel.rx_antennas * bool(channel.rho_tx or channel.rho_rx)
        seconds += 1e-10 * streams * scenario.n * bool(channel.csi_error)
        length = scenario.mother_length  # Under rate matching or QAM, a redesign shares no stage.
        shares = length == scenario.n and scenario.modulation.bits == 1
        steps = length if shares else length * length.bit_length() / 3
        return seconds + 5e-9 * steps * scenario.varying

    def profile(self, scenario: Eigenmode2dScenario, x: float) -> Profile:
        profile = self._true_profile(scenario, x)
        if scenario.code.construction != "ga":
            return profile
        return Profile(scenario.n, np.array([uniform_snr(scenario, profile.snrs)]))

    def describe(
        self, scenario: Eigenmode2dScenario, code: Code, x: float, progress: OnProgress
    ) -> dict[str, Any]:
        x = scenario.family.design_point(x)
        true, rule = self._true_profile(scenario, x), scenario.approximation
        keys = {"n": scenario.n, **code, "gains": mean_gains(scenario).tolist()}
        keys["stream_snr_db"] = (10 * np.log10(self._stream_snrs(scenario, x))).tolist()
        if not scenario.family.has_information_set:
            return keys
        family, sizes, info_set = scenario.family, scenario.sizes, code["info_set"]
        ranked = by_rca = np.exp(bit_channel_log_snrs(RCA, family.mother_profile(sizes, true)))
        if rule:
            assumed = family.mother_profile(sizes, self.profile(scenario, x))
            ranked = np.exp(bit_channel_log_snrs(rule, assumed))
        keys["bit_channel_snr"] = ranked.tolist()
        keys["fer_estimate"] = fer_estimate(by_rca[info_set], len(family.blocks(sizes)))
        if (sent := family.sent_positions(sizes)) is not None:
            rows = np.isin(sent, info_set).reshape(scenario.channel.streams, -1)
            keys["info_per_row"] = rows.sum(axis=1).tolist()
        return keys | self.distance(scenario, code)

    def draws(self, scenario: Eigenmode2dScenario) -> bool:
        return True

    def panels(self, scenario: Eigenmode2dScenario, design: dict[str, Any]) -> list[Panel]:
        remark = ""
        if scenario.code.construction == "ga":
            remark += " These are what GA assumes, with one SNR for all modes."
        if scenario.varying:
            remark += " Each frame has its own code: this one is for the mean gains."
        gains = Bars(
            title="Eigenmode gains",
            note="Each bar is the power gain of the eigenmode that carries a stream."
            + ("" if scenario.channel.gains else " It is a mean over random channels."),
            x_label="Stream",
            y_label="Gain λ",
            values=design["gains"],
            details=[f"Es/N0 {snr_db:.2f} dB" for snr_db in design["stream_snr_db"]],
        )
        shared = super().panels(scenario, design)
        heat_maps = [heat_map._replace(note=heat_map.note + remark) for heat_map in shared[:1]]
        return [*heat_maps, gains, *shared[1:]]

    def chain(self, scenario: Eigenmode2dScenario, x: float, ends: "Transceiver") -> Link:
        snrs = (self.reference_snr(scenario, at) for at in (x, scenario.family.design_point(x)))
        return link.eigenmode_link(scenario, ends, *snrs)

    def _stream_snrs(self, scenario: Eigenmode2dScenario, x: float) -> Floats:
        snrs = mean_gains(scenario) * snr_per_gain(scenario, self.reference_snr(scenario, x))
        return np.maximum(snrs, _FAINTEST)

    def _true_profile(self, scenario: Eigenmode2dScenario, x: float) -> Profile:
        snrs = bit_level_snrs(scenario.modulation, self._stream_snrs(scenario, x))
        return scenario.profile_of(np.maximum(snrs, _FAINTEST))


system = Eigenmode2d()
