"""Checks that `flood` writes the same bytes when it is stopped and resumed, or split over ranks.

Usage: flood_same_bytes.py FLOOD [MPIRUN...]
"""

import json
import math
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

NX, NY = 64, 72
CASE = """
terrain.bed = "bed.asc"
initial.level = 0.6
time.end = 600
friction.manning = "manning.asc"
rain.mm_per_hour = [[0, 0], [100, 50], [400, 0]]
infiltration = { mm_per_hour = 5, suction = 0.1, deficit = 0.3 }
wall = [{ points = [[20, 10], [35, 130]] }]
source = [{ x = 100, y = 72, radius = 45, discharge = 3 }]
section = [{ points = [[0, 0], [128, 144]] }]
boundary = [{ side = "west", kind = "open" }, { side = "east", kind = "discharge", value = 2 }]
output = { gauges = "sites.csv", gauge_interval = 1.5, fields = ["netcdf", "vtk"], field_interval = 20 }
checkpoint.interval = 70
"""
# Seconds after which a process counts as hanging.
PATIENCE = 600
FLOOD, MPIRUN = sys.argv[1], sys.argv[2:]


def write_inputs(folder: Path) -> None:
    def bed(i: int, j: int) -> float:
        is_solid = math.hypot(i - 30, j - 50) < 9 or i + j < 12
        return (
            -9999
            if is_solid
            else 0.02 * i + 0.2 * math.sin(0.3 * i) * math.cos(0.2 * j)
        )

    header = (
        f"ncols {NX} nrows {NY} xllcorner 0 yllcorner 0 cellsize 2 nodata_value -9999\n"
    )
    cells = [(i, j) for j in reversed(range(NY)) for i in range(NX)]
    for name, values in {
        "bed": [bed(i, j) for i, j in cells],
        "manning": [0.02 + 0.0005 * j for _, j in cells],
        "holed": [-9999 if cell == (5, NY - 2) else 0.03 for cell in cells],
    }.items():
        (folder / f"{name}.asc").write_text(header + " ".join(map(str, values)))
    (folder / "sites.csv").write_text(
        "name,x_m,y_m\nsouth,90,3\nmiddle,10,71\nnorth,90,141\n"
    )
    (folder / "case.toml").write_text(CASE)


def command(case: Path, output: Path, ranks: int | None) -> list[str]:
    launcher = [*MPIRUN, "-n", str(ranks)] if ranks else []
    return [*launcher, FLOOD, str(case), "--output", str(output), "--threads", "1"]


def contents(folder: Path) -> dict[Path, bytes]:
    files = [path for path in folder.rglob("*") if path.is_file()]
    return {
        path.relative_to(folder): re.sub(rb'"solver_seconds".*', b"", path.read_bytes())
        for path in files
    }


def run(
    case: Path, output: Path, ranks: int | None, *options: str
) -> dict[Path, bytes]:
    subprocess.run(
        [*command(case, output, ranks), *options], check=True, stdout=subprocess.DEVNULL
    )
    return contents(output)


def assert_same(
    found: dict[Path, bytes], expected: dict[Path, bytes], what: str
) -> None:
    differing = [
        str(name)
        for name in found.keys() | expected.keys()
        if found.get(name) != expected.get(name)
    ]
    assert not differing, f"{what}: {sorted(differing)} differ"
    print(f"{what}: the same {len(found)} files")


@contextmanager
def midway(
    case: Path, output: Path, ranks: int | None, frame: int
) -> Iterator[subprocess.Popen[str]]:
    """A run that cannot end by itself, however slow this script is, once it has stored `frame`."""
    case.write_text(case.read_text().replace("end = 600", "end = 1e7"))
    with subprocess.Popen(
        command(case, output, ranks),
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        # The script may itself have been started with it ignored.
        preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL),  # noqa: PLW1509
    ) as process:
        try:
            while not (output / f"fields/{frame:06}.vti").exists():
                assert process.poll() is None, process.communicate()
                time.sleep(0.002)
            yield process
        finally:
            if process.poll() is None:
                for pid in children(process) or [process.pid]:
                    os.kill(pid, signal.SIGKILL)


def children(process: subprocess.Popen[str]) -> list[int]:
    lists = Path(f"/proc/{process.pid}/task").glob("*/children")
    return [int(pid) for path in lists for pid in path.read_text().split()]


def assert_resumes(case: Path, output: Path, ranks: int | None, what: str) -> None:
    """Resumes up to a frame soon after the stored ones. Steps end on frames, wherever the run does."""
    end = 20 * (len(list((output / "fields").glob("*.vti"))) + 1)
    case.write_text(case.read_text().replace("end = 1e7", f"end = {end}"))
    expected = run(case, output.with_name(f"{output.name}-unbroken"), None)
    found = run(case, output, ranks, "--resume")
    if "checkpoint" not in case.read_text():
        del found[Path("checkpoint.bin")]
    assert_same(found, expected, what)


def assert_changes_alike(case: Path, killed: Path, ranks: int) -> None:
    """Only the first rank reads the times that were stored after the checkpoint, yet all must stop at them."""
    end = 20 * len(list((killed / "fields").glob("*.vti")))
    changed = case.with_name("changed.toml")
    text = case.read_text().replace("end = 1e7", f"end = {end}")
    changed.write_text(text.replace("= 20 }", "= 33 }").replace("= 1.5,", "= 7,"))
    alone, split = (
        run(changed, shutil.copytree(killed, Path(f"{killed}-{n}")), n, "--resume")
        for n in [None, ranks]
    )
    assert b'timestep="100"' in split[Path("fields.pvd")]
    assert_same(split, alone, f"resumed with other intervals on {ranks} ranks")


def check_kill(folder: Path, before: int | None, after: int | None) -> None:
    case, output = folder / "killed.toml", folder / f"killed-{before}"
    case.write_text(CASE)
    # The frame at 100 s lies between two checkpoints.
    with midway(case, output, before, 5) as process:
        # A launcher must live to take the other ranks with it.
        os.kill(children(process)[0] if before else process.pid, signal.SIGKILL)
        process.communicate(timeout=PATIENCE)
    rows = (output / "gauges.csv").read_text().splitlines()
    assert len(rows) > 3 * 100 / 1.5 and all(row.count(",") == 5 for row in rows)
    if after:
        assert_changes_alike(case, output, after)
    what = f"killed on {before or 'no'} ranks and resumed on {after or 'none'}"
    assert_resumes(case, output, after, what)


def check_signal(
    folder: Path, number: signal.Signals, ranks: int | None, to_a_rank: bool = False
) -> None:
    case, output = folder / "stopped.toml", folder / f"{number.name}-{to_a_rank}"
    case.write_text(CASE.replace("checkpoint.interval = 70", ""))
    with midway(case, output, ranks, 1) as process:
        # Twice, as `timeout` does. A launcher would take the second as an order to kill.
        for _ in range(1 if ranks else 2):
            os.kill(children(process)[-1] if to_a_rank else process.pid, number)
        _, said = process.communicate(timeout=PATIENCE)
    summary = json.loads((output / "summary.json").read_text())
    assert not summary["finished"] and summary["time"] >= 20, summary
    assert (output / "max_depth.tif").exists() and (output / "flood.png").exists()
    assert said.count("--resume") == 1, said
    is_launchers = ranks and not to_a_rank and number != signal.SIGUSR1
    assert is_launchers or process.returncode == 128 + number, process.returncode
    assert_resumes(case, output, ranks, f"{number.name} on {ranks or 'no'} ranks")


def assert_fails(case: Path, output: Path, ranks: int | None, part: str) -> None:
    ended = subprocess.run(
        command(case, output, ranks), capture_output=True, text=True, check=False
    )
    errors = [line for line in ended.stderr.splitlines() if line.startswith("error:")]
    assert ended.returncode == 1 and len(errors) == 1 and part in errors[0], ended


def check_failures(folder: Path, ranks: int | None) -> None:
    case = folder / "bad.toml"
    case.write_text(CASE.replace("manning.asc", "holed.asc"))
    assert_fails(
        case, folder / "bad", ranks, f"holed.asc: found no data for cell (5, {NY - 2})"
    )
    # A folder stands where a frame belongs, so the first rank fails in the middle of the run.
    (folder / "blocked/fields/000002.vti").mkdir(parents=True, exist_ok=True)
    (folder / "blocked/checkpoint.bin").unlink(missing_ok=True)
    assert_fails(folder / "case.toml", folder / "blocked", ranks, "000002.vti")


def check_ranks(folder: Path) -> None:
    case = folder / "short.toml"
    short = CASE.replace("end = 600", "end = 40")
    other = 'terrain.periodic = "y"\nnumerics = { scheme = "second-order", precision = "f32" }'
    for index, (text, counts) in enumerate(
        [(short, [1, 2, 4]), (short + other, [2, 3])]
    ):
        case.write_text(text)
        expected = run(case, folder / f"short-{index}", None)
        for ranks in counts:
            assert_same(
                run(case, folder / f"short-{index}-{ranks}", ranks),
                expected,
                f"{ranks} ranks",
            )
    (folder / "thin.asc").write_text(
        "ncols 1 nrows 9 xllcorner 0 yllcorner 0 cellsize 1\n" + "0 " * 9
    )
    case.write_text('terrain.bed = "thin.asc"\ntime.end = 1')
    assert_fails(
        case, folder / "thin", 3, "cannot be split over 3 ranks; use at most 2"
    )
    # As under the launcher of another MPI, where each process finds itself alone.
    foreign = ["env", "PMI_RANK=0", "PMI_SIZE=2", *command(case, folder / "thin", None)]
    ended = subprocess.run(foreign, capture_output=True, text=True, check=False)
    assert ended.returncode == 1 and "does not connect them" in ended.stderr, ended


def main(folder: Path) -> None:
    write_inputs(folder)
    if MPIRUN:
        check_kill(folder, 2, None)
        check_kill(folder, None, 2)
        check_signal(folder, signal.SIGTERM, 3, to_a_rank=True)
        check_signal(folder, signal.SIGUSR1, 2)
        MPIRUN.extend(["--mca", "odls_base_sigkill_timeout", "20"])
        check_signal(folder, signal.SIGTERM, 2)
        del MPIRUN[-3:]
    else:
        check_kill(folder, None, None)
        for name in ["SIGINT", "SIGTERM", "SIGHUP", "SIGUSR1", "SIGUSR2", "SIGXCPU"]:
            check_signal(folder, signal.Signals[name], None)
    check_failures(folder, 3 if MPIRUN else None)
    if MPIRUN:
        check_ranks(folder)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
