"""No example panics when its output is closed or full.

Usage: closed_streams.py FOLDER_OF_THE_BUILT_EXAMPLES
"""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

BUILT = Path(sys.argv[1]).resolve()
SOURCES = Path(__file__).parents[2] / "examples"
CASE = 'terrain.bed = "bed.asc"\ntime.end = 1\nfriction.manning = 30'
# Examples that end at once, each with a file that it must write all the same. The others print
# through the same two functions, as `check_sources` shows.
QUICK = {
    "compose": None,
    "dam_break --cells 8": "output/dam_break.png",
    "dam_break --cells 8 --json": None,
    "energy_budget --cells 8": None,
    "flood case.toml": "output/flood/summary.json",
    "host": None,
    "paraboloid --cells 8": "output/paraboloid.png",
}


def check_sources() -> None:
    sources = list(SOURCES.rglob("*.rs"))
    assert sources
    for source in sources:
        found = re.search(r"\b(e?print(ln)?|dbg)! *[(\[{]", source.read_text())
        assert not found, f"{source}: {found[0]} panics; use support::console"


def run(command: str, stdout: int, stderr: int) -> subprocess.CompletedProcess[str]:
    name, *options = command.split()
    with tempfile.TemporaryDirectory() as folder:
        header = "ncols 2 nrows 1 xllcorner 0 yllcorner 0 cellsize 10"
        Path(folder, "bed.asc").write_text(f"{header}\n0 1")
        Path(folder, "case.toml").write_text(CASE)
        ended = subprocess.run(
            [BUILT / name, *options],
            cwd=folder,
            stdout=stdout,
            stderr=stderr,
            text=True,
            check=False,
        )
        written = QUICK.get(command)
        assert not written or Path(folder, written).exists(), (command, written)
    return ended


def check_streams() -> None:
    reader, closed = os.pipe()
    os.close(reader)
    full = os.open("/dev/full", os.O_WRONLY)
    for command in QUICK:
        # The host is a pattern with no helpers, and takes any failed write for an error.
        expected = int(command == "host")
        assert run(command, closed, closed).returncode == expected, command
        assert run(command, full, full).returncode == 1, command
        ended = run(command, full, subprocess.PIPE)
        assert ended.returncode == 1 and "No space left" in ended.stderr, ended
    for stream in [closed, full]:
        assert run("flood missing.toml", stream, stream).returncode == 1
        assert run("flood --cells", stream, stream).returncode == 2
        assert run("flood --help", stream, stream).returncode == 0


check_sources()
check_streams()
