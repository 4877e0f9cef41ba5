import atexit
import gc

from simcore.cli import app


def main() -> None:
    atexit.register(gc.freeze)  # Collecting numba's objects would add 0.2 s to each exit.
    app(prog_name="simcore")


if __name__ == "__main__":
    main()
