"""The runs behind the table of libraries in docs/dot-clients.md that are too slow for CI."""

import sys
from dataclasses import replace
from pathlib import Path

from dot_doors import NOBLE, PYTHON, Client, Twin, judge_all, on_bleak

HERE = Path(__file__).resolve().parent
DEAF = "dot.measurement.subscribed dot.client.data"


def main(libraries: Path, btleplug: str) -> None:
    """Runs each client, and its faulty twins."""
    simpleble = Client(
        str(HERE / "simpleble_client.py"),
        PYTHON,
        "through BlueZ",
        library=str(next(libraries.glob("simplepyble-*"))),
        twins=(Twin("bytes([1, 1, 2])", "bytes([1, 1, 4])", DEAF),),
    )
    # The program is built once, so the fault is in the file that gives it its argument.
    rust = Client(
        str(HERE / "btleplug/carrier.txt"),
        ["xargs", "--arg-file", "{}", btleplug],
        "through BlueZ",
        twins=(Twin("2003", "2004", DEAF),),
    )
    noble = replace(NOBLE, command=["node", "{}", str(libraries / "noble/node_modules/noble")])
    bleaks = [each for path in sorted(libraries.glob("bleak-*")) for each in on_bleak(str(path))]
    judge_all([simpleble, rust, noble, *bleaks])


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve(), sys.argv[2])
