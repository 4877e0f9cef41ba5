"""What is measured. A system adds its cases here, and its baseline in tests/plain/."""

from typing import Any, NamedTuple

import simcore
from simcore.scenario.model import Scenario


class Case(NamedTuple):
    scenario: Scenario
    batch: int  # Frames that the baseline takes at once: about its quickest.


def _case(name: str, system: str, axis: str, x: float, batch: int, **tables: Any) -> Case:
    tables |= {"sweep": {"axis": axis, "values": [x]}, "stop": {"max_frames": 10**15}}
    return Case(simcore.load({"name": name, "system": system, **tables}), batch)


def _awgn(n: int, ebn0_db: float, batch: int, paths: int = 1, rule: str = "min-sum") -> Case:
    name = ("SC" if paths == 1 else f"SCL-{paths}") + f" ({n}, {n // 2})"
    name += (", CRC-16" if paths > 1 else "") + (", exact" if rule == "exact" else "")
    code = {"n": n, "k": n // 2, "crc": "crc16" if paths > 1 else "none"}
    decoder = {"kind": "scl", "list_size": paths, "check_node": rule}
    return _case(name, "polar-awgn", "ebn0_db", ebn0_db, batch, code=code, decoder=decoder)


def _mimo(scheme: str, antennas: int, snr_db: float, batch: int) -> Case:
    name = f"{scheme[0]}-D, 8 × {antennas} antennas, 32 symbols"
    code = {"scheme": scheme, "time_length": 32, "k": 128 if scheme == "2d" else 16}
    channel = {"streams": 8, "rx_antennas": antennas}
    return _case(name, "mimo-2d", "snr_db", snr_db, batch, code=code, channel=channel)


CASES = [
    _awgn(128, 3.0, batch=8192),
    _awgn(1024, 2.0, batch=4096),
    _awgn(1024, 2.0, batch=1024, rule="exact"),
    _awgn(1024, 1.25, batch=512, paths=8),
    _awgn(1024, 1.25, batch=512, paths=8, rule="exact"),
    _awgn(1024, 1.0, batch=128, paths=32),
    _mimo("2d", 16, -2.0, batch=2048),
    _mimo("2d", 64, -9.0, batch=512),
    _mimo("1d", 16, 0.0, batch=1024),
]
