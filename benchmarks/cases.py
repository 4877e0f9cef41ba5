"""What is measured. A system adds its cases here, and its baseline in tests/plain/."""

from typing import Any, NamedTuple

import simcore
from simcore.modem.gray import LABELS
from simcore.scenario.fields import nest
from simcore.scenario.model import Scenario


class Case(NamedTuple):
    scenario: Scenario
    batch: int  # Frames that the baseline takes at once: about its quickest.
    published_seconds: float = 0.0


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


def _eigenmode(antennas: int, snr_db: float, batch: int, **more: float) -> Case:
    name = f"Eigenmodes, 8 × {antennas} antennas, 32 symbols" + (", correlated" if more else "")
    channel, code = {"streams": 8, "rx_antennas": antennas, **more}, {"time_length": 32, "k": 128}
    return _case(name, "eigenmode-2d", "snr_db", snr_db, batch, code=code, channel=channel)


def _spatial(kind: str, variant: str = "") -> Case:
    detector = {"kind": kind, "variant": variant or None}
    name = f"{kind.upper()} {variant}".strip() + ", 16 × 32 antennas, 16-QAM"
    code = {"construction": "pw"}
    return _case(name, "spatial-modulation", "esn0_db", -5.0, 256, code=code, detector=detector)


def _lattice(name: str, vnr_db: float, code: dict[str, Any], **decoder: Any) -> Case:
    return _case(name, "lattice", "vnr_db", vnr_db, 2048, code={"n": 128} | code, decoder=decoder)


def _stbc(name: str, esn0_db: float, level_k: list[int], n: int, **stbc: Any) -> Case:
    code = {"n": n, "k": sum(level_k), "construction": "pw", "level_k": level_k}
    return _case(name, "multilevel-stbc", "esn0_db", esn0_db, 8192 // n, code=code, stbc=stbc)


def changed(case: Case, name: str, changes: dict[str, Any]) -> Case:
    """`changes` are by dotted path."""
    fields = case.scenario.by_path() | changes | {"name": name}
    return case._replace(scenario=simcore.load(nest(fields)))


_CRC, _LIST = {"code.crc": "crc16"}, {"decoder.kind": "scl", "decoder.list_size": 8}
_ADAPTIVE = _CRC | _LIST | {"decoder.kind": "adaptive-scl"}
_FADED_QAM = {"channel.modulation": "16qam", "channel.fading": "rayleigh"}
_LONG = {"code.time_length": 1024, "code.k": 4096}
_C_RATES = [15, 15, 30, 46, 72, 100, 111, 123]
_ESTIMATED = {"rho_tx": 0.5, "rho_rx": 0.3, "csi_error": 0.1}

CASES = [
    _awgn(128, 3.0, batch=8192),
    _awgn(1024, 2.0, batch=4096),
    _awgn(1024, 2.0, batch=1024, rule="exact"),
    _awgn(1024, 1.25, batch=512, paths=8),
    _awgn(1024, 1.25, batch=512, paths=8, rule="exact"),
    _awgn(1024, 1.0, batch=128, paths=32),
    changed(_awgn(1024, 1.5, batch=4096), "Adaptive SCL-8 (1024, 512), CRC-16", _ADAPTIVE),
    changed(_awgn(1024, 7.5, batch=256), "SC (1024, 512), 16-QAM, Rayleigh", _FADED_QAM),
    _mimo("2d", 16, -2.0, batch=2048),
    _mimo("2d", 64, -9.0, batch=512),
    _mimo("1d", 16, 0.0, batch=1024),
    _eigenmode(16, -2.0, batch=2048),
    _eigenmode(64, -9.0, batch=1024),
    _eigenmode(16, 0.0, batch=2048, **_ESTIMATED),
    _spatial("ml"),
    *(_spatial(k, variant) for k in ("mmse", "omp", "amp") for variant in ("paper", "calibrated")),
    _lattice("Lattice 128 (7, 88), SC", 2.0, {"k": [7, 88]}),
    _lattice("Lattice 128 (7, 88), SC, exact", 2.0, {"k": [7, 88]}, check_node="exact"),
    _stbc("Golden code, 256 words, n = 64", 7.0, [13, 12, 18, 24, 32, 44, 50, 63], 64, matrix="a"),
    _stbc("Matrix C, 256 words, n = 128", 15.0, _C_RATES, 128, matrix="c"),
    _stbc(
        "Matrix C, time-varying, 256 words, n = 128",
        15.0,
        _C_RATES,
        128,
        matrix="c",
        time_varying=True,
    ),
]

_LISTED = {"k": [7, 95], "construction": "pw", "crc": "crc6"}
_BCH = {"family": "bch", "k": [78, 120]}

# With the times for one word that Ludwiniananda, Liu, Anwar and Kurkoski report.
PUBLISHED = [
    case._replace(published_seconds=seconds)
    for case, seconds in [
        (_lattice("Lattice 128 (7, 95), SCL-128", 2.5, _LISTED, kind="scl", list_size=128), 0.519),
        (_lattice("BCH lattice 128, OSD [4, 1]", 2.25, _BCH, kind="osd", order=[4, 1]), 140.7),
        (_lattice("BCH lattice 128, OSD [4, 1]", 1.0, _BCH, kind="osd", order=[4, 1]), 140.7),
    ]
]
DESIGNED = [_lattice("Lattice designs for n = 64 to 1024", 2.5, {})]

_DESIGNS: dict[str, dict[str, Any]] = {
    "RCA": {},
    "RCA, time-major": {"code.mapping": "time-major"},
    "GA per mode": {"code.construction": "ga-per-mode"},
    "GA with one SNR": {"code.construction": "ga"},
    "RCA, 1024 symbols": _LONG,
    "RCA, 1024 symbols, time-major": _LONG | {"code.mapping": "time-major"},
    "RCA, SCL-8, CRC-16": _CRC | _LIST,
    "RCA, adaptive SCL-8, CRC-16": _ADAPTIVE,
}

# Each runs with one code, and with a design for each frame.
REDESIGNED = [
    changed(_eigenmode(16, -2.0, 0), f"Design for each frame: {name}", changes)
    for name, changes in _DESIGNS.items()
]

_LONGEST = {"code.k": 32768, "code.crc": "crc32", "decoder.kind": "scl", "decoder.list_size": 256}
_WIDEST = {"channel.streams": 256, "channel.rx_antennas": 1024, "code.time_length": 256}

# The largest that each system accepts.
LARGEST = [
    changed(_awgn(32768, 2.0, 1), "Memory: n = 32768, SC", {}),
    changed(_awgn(32768, 2.0, 1, 32), "Memory: n = 32768, SCL-32", {}),
    changed(_awgn(65536, 3.0, 0), "Memory: n = 65536, SCL-256", _LONGEST | _FADED_QAM),
    changed(_mimo("2d", 16, 0.0, 0), "Memory: 2-D, 256 × 1024, SCL-256", _LONGEST | _WIDEST),
    changed(
        _mimo("1d", 16, 0.0, 0),
        "Memory: 1-D, 16 × 65536 symbols, SCL-256",
        _LONGEST | {"channel.streams": 16, "code.time_length": 65536, "code.frame": "codeword"},
    ),
    changed(
        _mimo("1d", 16, 0.0, 0),
        "Memory: 1-D, 2 × 65536 symbols, MMSE-SIC, a channel for each, SCL-256",
        _LONGEST
        | {"channel.streams": 2, "code.time_length": 65536, "code.frame": "codeword"}
        | {"channel.coherence": 1, "detector.kind": "mmse-sic"},
    ),
    changed(
        _mimo("2d", 16, 0.0, 0),
        "Memory: 2-D, 256 × 1024, correlated, 4 channels, SCL-256",
        _LONGEST | _WIDEST | {"channel.rho_tx": 0.5, "channel.coherence": 64},
    ),
    changed(
        _eigenmode(16, 0.0, 0, **_ESTIMATED),
        "Memory: eigenmodes, 256 × 1024, correlated, SCL-256, design for each frame",
        _LONGEST | _WIDEST | {"code.design": "instantaneous"},
    ),
    changed(
        _spatial("mmse"),
        "Memory: MMSE, 8 users, 128 × 256 antennas, 1024 slots",
        {"channel.users": 8, "channel.tx_antennas": 128, "channel.rx_antennas": 256}
        | {"channel.modulation": "bpsk", "code.time_length": 1024},
    ),
    changed(
        _stbc("", 20.0, [2048] * 12, 4096, matrix="f"),
        "Memory: matrix F, 4096 words, n = 4096, SCL-256",
        _LIST | {"decoder.list_size": 256, "outage.channels": 100},
    ),
]


def _beside_peers(name: str, ebn0_db: float, code: dict[str, Any], **decoder: Any) -> Case:
    return _case(name, "polar-awgn", "ebn0_db", ebn0_db, 0, code=code, decoder=decoder)


_HALF = {"n": 1024, "k": 512}
_AIDED, _5G = _HALF | {"crc": "crc16"}, _HALF | {"construction": "5g"}
_FLIPPED = {"n": 1024, "k": 869, "crc": "0x93", "crc_bits": 8, "design_snr_db": 4.75}
_SCANNED = {"n": 2048, "k": 1723, "systematic": True}
_SHORT_5G, _LDPC = _5G | {"n": 256, "k": 128}, {"family": "nr-ldpc", "n": 512, "k": 256}
_EXACT = {"check_node": "exact"}


def _detected(kind: str, modulation: str, snr_db: float, k: int, **channel: Any) -> Case:
    channel = {"streams": 4, "rx_antennas": 4, "modulation": modulation} | channel
    name = f"MIMO {kind}, {channel['streams']} × {channel['rx_antennas']}, {LABELS[modulation]}"
    code = {"time_length": 16, "k": k, "construction": "5g"}
    tables = {"channel": channel, "code": code, "detector": {"kind": kind}, "decoder": _EXACT}
    return _case(name, "mimo-2d", "snr_db", snr_db, 0, **tables)


BESIDE_PEERS = [
    _beside_peers("SC (128, 64)", 3.0, {"n": 128, "k": 64}),
    _beside_peers("SC (1024, 512)", 2.5, _HALF),
    _beside_peers("SC (4096, 2048)", 2.0, {"n": 4096, "k": 2048}),
    _beside_peers("SC (32768, 27568)", 3.7, {"n": 32768, "k": 27568}),
    _beside_peers("SCL-8 (1024, 512), CRC-16", 1.5, _AIDED, kind="scl", list_size=8),
    _beside_peers("SCL-32 (1024, 512), CRC-16", 1.5, _AIDED, kind="scl", list_size=32),
    _beside_peers(
        "Adaptive SCL-8 (2048, 1024), CRC-32",
        2.0,
        {"n": 2048, "k": 1024, "crc": "crc32"},
        kind="adaptive-scl",
    ),
    _beside_peers("SC (1024, 512), exact", 2.0, _5G, check_node="exact"),
    _beside_peers("SCL-8 (1024, 512), exact", 1.5, _5G, kind="scl", check_node="exact"),
    _beside_peers("SC-flip-16 (1024, 869), CRC-8", 4.0, _FLIPPED, kind="sc-flip", flips=16),
    _beside_peers("SCAN-1 (2048, 1723), systematic", 3.75, _SCANNED, kind="scan"),
    _beside_peers("SCAN-4 (2048, 1723), systematic", 3.75, _SCANNED, kind="scan", iterations=4),
    _beside_peers("BP-20 (256, 128), exact", 2.0, _SHORT_5G, kind="bp", **_EXACT),
    _beside_peers("LDPC (512, 256), flooding, exact", 1.5, _LDPC, schedule="flooding", **_EXACT),
    _beside_peers("LDPC (512, 256), layered min-sum", 1.5, _LDPC),
    _detected("mmse", "16qam", 16.0, 128),
    _detected("mmse", "qpsk", 4.0, 128, streams=8, rx_antennas=16, rho_tx=0.5, rho_rx=0.7),
    _detected("zf", "qpsk", 6.0, 64, rx_antennas=8, k_factor=2, csi_error=0.1, coherence=4),
    _detected("ml", "qpsk", 5.0, 64),
    _detected("ep", "16qam", 14.0, 128),
    _detected("k-best", "16qam", 14.0, 128),
]


def matching(cases: list[Case], only: str) -> list[Case]:
    return [case for case in cases if only in f"{case.scenario.system} {case.scenario.name}"]
