"""Runs the built examples `paraboloid` and `dam_break` from the directory given."""

import json
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

EXAMPLES = Path(sys.argv[1]).resolve()
KEYS = {
    "cells",
    "steps",
    "time",
    "solver_seconds",
    "min_depth",
    "max_depth",
    "volume_drift",
}


def run(command: str, directory: Path) -> subprocess.CompletedProcess[str]:
    name, *options = command.split()
    return subprocess.run(
        [EXAMPLES / name, *options],
        cwd=directory,
        capture_output=True,
        text=True,
        check=False,
    )


def summary(command: str, directory: Path) -> dict[str, float]:
    result = run(f"{command} --json", directory)
    assert result.returncode == 0, result.stderr
    assert not any(directory.iterdir()), "--json wrote a file"
    figures: dict[str, float] = json.loads(result.stdout)
    return figures


def check_memory(directory: Path) -> None:
    """Must come first, since the peak is that of all children so far."""
    summary(
        "dam_break --cells 1000 --scheme paper --end-time 0.1 --threads 1", directory
    )
    bytes_per_cell = (
        resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * 1024 / 1000**2
    )
    assert bytes_per_cell <= 80, bytes_per_cell


def check_json(directory: Path) -> None:
    dam = summary("dam_break --cells 200 --scheme paper", directory)
    assert set(dam) == KEYS and (dam["cells"], dam["steps"], dam["time"]) == (
        200,
        500,
        20,
    ), dam
    assert (
        abs(dam["min_depth"] - 3.0255) < 1e-3 and abs(dam["max_depth"] - 9.3327) < 1e-3
    ), dam
    for scheme, bound in [
        ("paper", 1.03 * 3.02e-3),
        ("first-order", 4.5e-3),
        ("second-order", 1.3e-3),
    ]:
        for precision, drift in [("f64", 1e-12), ("f32", 1e-5)]:
            drop = summary(
                f"paraboloid --cells 100 --scheme {scheme} --precision {precision}",
                directory,
            )
            assert set(drop) == KEYS | {"l1_error"}, drop
            assert drop["l1_error"] < bound and drop["volume_drift"] < drift, (
                scheme,
                precision,
                drop,
            )


def check_bad_options(directory: Path) -> None:
    bad = [
        "--cells 0",
        "--cells 99999999999",
        "--threads 0",
        "--end-time -1",
        "--end-time nan",
        "--scheme roe",
    ]
    for name in ["paraboloid", "dam_break"]:
        for option in bad:
            result = run(f"{name} {option} --json", directory)
            assert result.returncode in (1, 2) and not result.stdout, (name, option)
            assert (
                result.stderr.startswith("error: ")
                and option.split()[1] in result.stderr
            ), result.stderr


def check_pictures(directory: Path) -> None:
    for command, path, start in [
        ("dam_break --cells 40", "output/dam_break.png", b"\x89PNG"),
        ("paraboloid --cells 1 --output a/b", "a/b/paraboloid.png", b"\x89PNG"),
        ("paraboloid --end-time 0.01", "output/paraboloid_convergence.svg", b"<svg"),
    ]:
        assert run(command, directory).returncode == 0, command
        assert (directory / path).read_bytes().startswith(start), path


for check in [check_memory, check_json, check_bad_options, check_pictures]:
    with tempfile.TemporaryDirectory() as name:
        check(Path(name))
