"""Runs `flood` short of memory and of room on disk, twice at once, and under a launcher.

Usage: flood_limits.py FLOOD, built without the feature `mpi`
"""

import json
import os
import resource
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from xml.etree import ElementTree

FLOOD = str(Path(sys.argv[1]).resolve())
MIB = 1 << 20
# Seconds after which a process counts as hanging.
PATIENCE = 600
POND = 'terrain.bed = "bed.asc"\ninitial.level = 1\n'
Ended = subprocess.CompletedProcess[str]


def write_case(folder: Path, side: int, keys: str) -> None:
    header = f"ncols {side} nrows {side} xllcorner 0 yllcorner 0 cellsize 10\n"
    (folder / "bed.asc").write_text(header + ("0 " * side + "\n") * side)
    (folder / "sites.csv").write_text("name,x_m,y_m\ncorner,5,5\n")
    (folder / "case.toml").write_text(POND + keys)


def command(*options: str, output: str = "out") -> list[str]:
    return [FLOOD, "case.toml", "--output", output, "--threads", "1", *options]


def run(folder: Path, words: list[str], limit: tuple[int, int] | None = None) -> Ended:
    def restrict() -> None:
        if limit:
            resource.setrlimit(limit[0], (limit[1], limit[1]))

    return subprocess.run(
        words,
        cwd=folder,
        preexec_fn=restrict,
        capture_output=True,
        text=True,
        timeout=PATIENCE,
        check=False,
    )


def assert_refused(ended: Ended, part: str) -> None:
    assert ended.returncode == 1 and "error: " in ended.stderr, ended
    assert part in ended.stderr and "panicked" not in ended.stderr, ended


def assert_finished(ended: Ended, output: Path) -> None:
    assert ended.returncode == 0, ended
    assert json.loads((output / "summary.json").read_text())["finished"]


def memory_of_the_program(folder: Path) -> int:
    """The address space in which a grid of four cells runs."""
    write_case(folder, 2, "time.end = 1\noutput.picture = false")
    for limit in range(8 * MIB, 400 * MIB, 2 * MIB):
        ended = run(folder, command(output="tiny"), (resource.RLIMIT_AS, limit))
        if ended.returncode == 0:
            return limit
    raise AssertionError(ended)


def least_memory(folder: Path, start: int, step: int) -> tuple[int, int]:
    """Raises the limit until the case runs. Until then it must be refused, and not abort.

    Gives the limit that is enough for stepping, and the one that is enough for all.
    """
    stepping = start
    for limit in range(start, start + 500 * MIB, step):
        ended = run(folder, command(), (resource.RLIMIT_AS, limit))
        if ended.returncode == 0:
            assert limit > start, "no run was short of memory"
            assert_finished(ended, folder / "out")
            return stepping, limit
        assert_refused(ended, "memory")
        assert not (folder / "out").exists(), f"refused too late in {limit} bytes"
        if "for writing its results" not in ended.stderr:
            stepping = limit + step
    raise AssertionError(ended)


def check_memory_for_results(folder: Path) -> None:
    # The picture is as large as it gets.
    program, side = memory_of_the_program(folder), 1200
    outputs = 'output.fields = ["netcdf", "vtk"]\noutput.field_interval = 0.1\n'
    write_case(folder, side, f"time.end = 0.1\n{outputs}checkpoint.interval = 1")
    stepping, limit = least_memory(folder, program, 2 * MIB)
    print(
        f"{side}² cells step in {stepping >> 20} MiB, and are written in {limit >> 20}"
    )
    # As docs/results.md says.
    assert limit - stepping <= 36 * MIB + 128 * side
    case = folder / "case.toml"
    case.write_text(case.read_text().replace("end = 0.1", "end = 0.2"))
    resumed = run(folder, command("--resume"), (resource.RLIMIT_AS, limit + MIB))
    assert_finished(resumed, folder / "out")


def check_memory_for_maps(folder: Path) -> None:
    """The same while GeoTIFF maps are read."""
    program = memory_of_the_program(folder)
    write_case(folder, 400, "time.end = 0\noutput.picture = false")
    assert_finished(run(folder, command(output="maps")), folder / "maps")
    maps = 'friction.chezy = "maps/depth.tif"\nrain = { mm_per_hour = 1, pattern = "maps/depth.tif" }'
    write_case(folder, 400, f"time.end = 0\noutput.picture = false\n{maps}")
    # The smallest run holds 16 MiB for its results, which is free while these are read.
    least_memory(folder, program - 12 * MIB, MIB // 2)


def check_long_series(folder: Path) -> None:
    """50 MB of short rows are read as docs/files.md says, and are refused where they do not fit."""
    program = memory_of_the_program(folder)
    source = 'source = [{ x = 5, y = 5, discharge = "long.csv" }]'
    write_case(folder, 2, f"time.end = 10\n{source}")
    with (folder / "long.csv").open("w") as series:
        series.writelines(f"{second},2.5\r\n" for second in range(3_940_000))
    assert (folder / "long.csv").stat().st_size > 50e6
    for room in [10 * MIB, 50 * MIB]:
        assert_refused(
            run(folder, command(), (resource.RLIMIT_AS, program + room)), "long.csv"
        )
    assert_finished(
        run(folder, command(), (resource.RLIMIT_AS, 500_000_000)), folder / "out"
    )
    summary = json.loads((folder / "out/summary.json").read_text())
    assert abs(summary["volume_in"] - 25) < 1e-9, summary


def check_full_disk(folder: Path) -> None:
    """A limit on the size of files stands for it. What was stored stays valid, and resumes."""
    for keys, name in [
        ('output.gauges = "sites.csv"\noutput.gauge_interval = 0.1', "gauges.csv"),
        ('output.fields = "vtk"\noutput.field_interval = 0.5', "fields.pvd"),
        ('output.fields = "netcdf"\noutput.field_interval = 0.5', "fields.nc"),
    ]:
        others = "time.end = 50\ncheckpoint.interval = 5\noutput.picture = false"
        write_case(folder, 2, f"{keys}\n{others}")
        full, stored = command(output=name), folder / name / name
        assert_refused(run(folder, full, (resource.RLIMIT_FSIZE, 4000)), name)
        if name == "gauges.csv":
            assert stored.read_text().endswith("0.0\n")
        if name == "fields.pvd":
            assert len(ElementTree.parse(stored).findall("*/DataSet")) > 50
        assert_finished(run(folder, [*full, "--resume"]), folder / name)
        assert_finished(run(folder, command()), folder / "out")
        assert stored.read_bytes() == (folder / "out" / name).read_bytes()


def check_second_run_and_nohup(folder: Path) -> None:
    keys = 'time = { end = 1e6, step = 1e-3 }\noutput.gauges = "sites.csv"\n'
    write_case(folder, 2, keys + "output.gauge_interval = 1\noutput.picture = false")
    log = folder / "out/gauges.csv"
    with subprocess.Popen(["nohup", *command()], cwd=folder) as first:

        def wait_for_rows(count: int) -> None:
            while not log.exists() or log.read_text().count("\n") < count:
                assert first.poll() is None, "the first run has ended"
                time.sleep(0.01)

        try:
            wait_for_rows(2)
            for options in [(), ("--resume",)]:
                assert_refused(run(folder, command(*options)), "another run")
            first.send_signal(signal.SIGHUP)
            wait_for_rows(log.read_text().count("\n") + 3)
        finally:
            first.kill()
    write_case(folder, 2, "time.end = 1\noutput.picture = false")
    assert_finished(run(folder, command()), folder / "out")
    assert not list((folder / "out").glob(".*")), "the killed run's lock stays"


def check_launcher(folder: Path) -> None:
    write_case(folder, 2, "time.end = 1\noutput.picture = false")
    mpirun = ["mpirun", "--host", "localhost", "--oversubscribe", "-n"]
    mpirun[1:1] = ["--mca", "oob_tcp_if_include", "lo"]
    mpirun[1:1] = ["--allow-run-as-root"] * (os.geteuid() == 0)
    for launcher in [
        [*mpirun, "2"],
        ["env", "PMI_RANK=0", "PMI_SIZE=2"],
        ["env", "PMIX_RANK=0", "SLURM_STEP_NUM_TASKS=2"],
        ["env", "PMIX_RANK=1"],
    ]:
        assert_refused(run(folder, [*launcher, *command()]), "the feature `mpi`")
        assert not (folder / "out").exists()
    assert_finished(run(folder, [*mpirun, "1", *command()]), folder / "out")
    each = ["sh", "-c", 'exec "$0" case.toml --alone --output $PMIX_RANK', FLOOD]
    ended = run(folder, [*mpirun, "2", *each])
    for rank in "01":
        assert_finished(ended, folder / rank)


def check_valley(folder: Path) -> None:
    """The bundled case is a pattern, which its user may have edited in place."""
    case, own = folder / "valley/case.toml", 'terrain.bed = "bed.tif"\ntime.end = 0\n'
    case.parent.mkdir()
    case.write_text(own)
    ended = run(folder, [FLOOD, "--output", "."])
    assert_finished(ended, folder)
    assert case.read_text() == own and ended.stderr.count("has been changed") == 1
    case.unlink()
    with subprocess.Popen([FLOOD, "--output", "."], cwd=folder) as process:
        while not (folder / "fields.nc").exists() and process.poll() is None:
            time.sleep(0.01)
        process.kill()
    assert "normal-depth" in case.read_text()


CHECKS = [
    check_full_disk,
    check_second_run_and_nohup,
    check_launcher,
    check_valley,
    check_memory_for_results,
    check_memory_for_maps,
    check_long_series,
]

if __name__ == "__main__":
    for check in CHECKS:
        with tempfile.TemporaryDirectory() as scratch:
            check(Path(scratch))
        print(f"{check.__name__}: passed")
