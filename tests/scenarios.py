"""Scenarios for tests. A keyword such as `code__n` sets the field `code.n`; None removes it."""

from simcore.scenario.fields import nest


def _scenario(fields, changes):
    fields |= {name.replace("__", "."): value for name, value in changes.items()}
    return nest({path: value for path, value in fields.items() if value is not None})


def awgn(**changes):
    fields = {"system": "polar-awgn", "sweep.axis": "ebn0_db", "sweep.values": [2.0]}
    return _scenario(fields | {"code.n": 128, "code.k": 64}, changes)


def mimo(**changes):
    fields = {"system": "mimo-2d", "sweep.axis": "snr_db", "sweep.values": [0.0]}
    return _scenario(fields | {"channel.streams": 4, "code.time_length": 16, "code.k": 32}, changes)


def fixed_frames(frames):
    """A fixed number of frames, not of errors, keeps the count of errors binomial."""
    return {"stop__frame_errors": 10**15, "stop__max_frames": frames}


def counts(points):
    """Everything that must not depend on timing."""
    return [{name: value for name, value in p.items() if name != "seconds"} for p in points]
