"""Gives today's examples the options and the case files that release 0.1.0 came with.

Usage: released_commands.py EXAMPLES RELEASE
"""

import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path

EXAMPLES, RELEASE = (Path(path).resolve() for path in sys.argv[1:])
FIGURES = {
    "cells",
    "steps",
    "time",
    "solver_seconds",
    "min_depth",
    "max_depth",
    "volume_drift",
}


def run(command: str, folder: Path, status: int = 0) -> str:
    name, *options = command.split()
    ended = subprocess.run(
        [EXAMPLES / name, *options],
        cwd=folder,
        capture_output=True,
        text=True,
        check=False,
    )
    assert ended.returncode == status, f"{command}: {ended.stderr}"
    return ended.stdout + (ended.stderr if status else "")


def check_paper_cases(folder: Path) -> None:
    for name, keys in [("dam_break", FIGURES), ("paraboloid", FIGURES | {"l1_error"})]:
        for scheme in ["paper", "first-order", "second-order"]:
            for precision in ["f32", "f64"]:
                command = (
                    f"{name} --cells 20 --scheme {scheme} --precision {precision}"
                    " --threads 2 --end-time 0.5 --output unused --json"
                )
                figures = json.loads(run(command, folder))
                assert keys <= set(figures), (command, figures)
                assert (figures["cells"], figures["time"]) == (20, 0.5), command


def check_other_options(folder: Path) -> None:
    for index, command in enumerate(
        [
            "river --scheme second-order",
            "energy_budget --cells 20 --scheme second-order --manning 0.02",
            "storage",
            "calibrate --guess 0.08",
        ]
    ):
        run(f"{command} --output {index}", folder)
        assert any((folder / str(index)).iterdir()), f"{command} wrote nothing"
    # A refused option would give the status 2.
    assert "no-data" in run("validation no-data --output pages", folder, status=1)


def check_case_files(folder: Path) -> None:
    """The valley and the manual's case name inputs that the release did not hold as files."""
    header = "ncols 60 nrows 60 xllcorner 0 yllcorner 0 cellsize 20\n"
    cells = [(i, j) for j in range(60) for i in range(60)]
    bed = " ".join(f"{0.02 * abs(j - 45) - 0.08 * i:.2f}" for i, j in cells)
    manual = (RELEASE / "docs/case-file.md").read_text()
    for name, text in {
        # The content tells a raster's format.
        "bed.tif": header + bed,
        "manning.tif": header + "0.04 " * len(cells),
        "inflow.csv": "time_s,discharge_m3_s\n0,0\n1800,20\n3600,0\n",
        "gauges.csv": "name,x_m,y_m\nvillage,690,290\n",
        "valley.toml": (RELEASE / "examples/flood/valley.toml").read_text(),
        "manual.toml": re.findall(r"```toml\n(.*?)```", manual, re.DOTALL)[0],
    }.items():
        (folder / name).write_text(text)
    for case, inflow in [("valley", 18_000), ("manual", 36_000)]:
        run(f"flood {case}.toml --output {case} --threads 1", folder)
        summary = json.loads((folder / case / "summary.json").read_text())
        assert summary["finished"], summary
        assert abs(summary["volume_in"] / inflow - 1) < 1e-9, summary

    with (folder / "valley.toml").open("a") as valley:
        valley.write("[checkpoint]\ninterval = 600.0\n")
    run("flood valley.toml", folder)
    run("flood valley.toml --resume", folder)
    assert (folder / "output/flood/checkpoint.bin").exists()


for check in [check_paper_cases, check_other_options, check_case_files]:
    with tempfile.TemporaryDirectory() as scratch:
        check(Path(scratch))
print("the release's options and case files are accepted")
