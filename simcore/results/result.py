"""What `run` returns."""

from typing import Any, Self


class Result(dict[str, Any]):
    """A run's result: a dictionary of plain data, which a notebook shows as a table and a plot.

    `scenario` has the scenario with its defaults, and `points` a dictionary for each SNR. Give
    `Result` any result that was read from JSON, to have it shown in the same way.

    >>> import json, simcore
    >>> result = simcore.run({"system": "polar-awgn", "code": {"n": 128, "k": 64},
    ...                       "sweep": {"axis": "ebn0_db", "values": [1, 2]}})
    >>> [point["x"] for point in result["points"]]
    [1.0, 2.0]
    >>> Result(json.loads(json.dumps(result))) == result
    True
    """

    def copy(self) -> Self:
        return type(self)(self)

    def _repr_html_(self) -> str | None:
        from simcore.results.notebook import result_html  # Only a notebook needs its libraries.

        return result_html(self)
