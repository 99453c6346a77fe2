"""Checks that `flood` prints each warning once, and finds the same ones on any number of ranks.

Usage: flood_warnings.py FLOOD MPIRUN...
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

NX, NY = 8, 48
CASE = """
terrain = { bed = "bed.asc", coordinate_unit = "ft", height_unit = "m" }
time.end = 1
initial.level = -1
friction.manning = "classes.asc"
rain.mm_per_hour = 50
output.picture = false
boundary = [
    { side = "east", kind = "outfall" },
    { side = "north", kind = "rating-curve", curve = [[0, 0], [2, 9]] },
]
"""
CAUSES = [
    "taken to have no data",
    "cell (3, 24) at (35, 245) lies 4977 m above",
    "starts dry",
    "from 0 to 3, like classes",
    "touches no ground",
    "whole rating curve",
    "cell (0, 0) at (5, 5): it must stand 47.0 m deep",
]


def write_inputs(folder: Path) -> None:
    """The doubtful cells lie on different ranks, and the spike's lowest neighbour across a seam."""
    cells = [(i, j) for j in reversed(range(NY)) for i in range(NX)]
    header = f"ncols {NX} nrows {NY} xllcorner 0 yllcorner 0 cellsize 10\n"
    bed = [-9999 if i == NX - 1 else 5000 if (i, j) == (3, 24) else j for i, j in cells]
    for name, values in {"bed": bed, "classes": [j // 12 for _, j in cells]}.items():
        (folder / f"{name}.asc").write_text(header + " ".join(map(str, values)))
    (folder / "case.toml").write_text(CASE)


def main(flood: str, mpirun: list[str], folder: Path) -> None:
    write_inputs(folder)
    for ranks in ["1", "2", "3"]:
        command = [*mpirun, "-n", ranks, flood, str(folder / "case.toml")]
        command += ["--output", str(folder / ranks), "--threads", "1"]
        done = subprocess.run(command, capture_output=True, text=True, check=True)
        listed = json.loads((folder / ranks / "summary.json").read_text())["warnings"]
        for cause, warning in zip(CAUSES, listed, strict=True):
            assert cause in warning, (ranks, cause, warning)
            assert done.stderr.count(f"warning: {warning}\n") == 1, done.stderr


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1], sys.argv[2:], Path(scratch))
    print("The warnings are the same on 1, 2 and 3 ranks")
