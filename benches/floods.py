"""Times real floods with release 0.1.0 and with this checkout, in turns: the first table of docs/performance.md.

    python3 benches/floods.py DATA [--rounds N]

DATA holds `cases`, as docs/validation.md describes. The release is built from the git history.
"""

import argparse
import json
import subprocess
import tempfile
from pathlib import Path
from statistics import geometric_mean

ROOT = Path(__file__).resolve().parents[1]
RELEASE = "6bba3d8"
FLOODS = ["malpasset", "merewether", "monai", "newcastle"]


def build(source: Path) -> Path:
    """Builds the example `flood` of a source tree."""
    options = [
        "--release",
        "--features",
        "io",
        "--example",
        "flood",
        "--target-dir",
        "target",
    ]
    subprocess.run(["cargo", "build", "--quiet", *options], cwd=source, check=True)
    return source / "target/release/examples/flood"


def release_source() -> Path:
    folder = ROOT / "target" / f"flood-{RELEASE}"
    if not (folder / "Cargo.toml").exists():
        folder.mkdir(parents=True, exist_ok=True)
        archive = subprocess.run(
            ["git", "archive", RELEASE], cwd=ROOT, check=True, stdout=subprocess.PIPE
        )
        subprocess.run(["tar", "-x"], cwd=folder, input=archive.stdout, check=True)
    return folder


def solve(program: Path, case: Path, threads: int) -> tuple[float, int]:
    """The solver's seconds and steps."""
    with tempfile.TemporaryDirectory() as output:
        command = [
            str(program),
            str(case),
            "--output",
            output,
            "--threads",
            str(threads),
        ]
        subprocess.run(command, check=True, capture_output=True)
        summary = json.loads((Path(output) / "summary.json").read_text())
    return summary["solver_seconds"], summary["steps"]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path)
    parser.add_argument(
        "--rounds",
        type=int,
        default=3,
        help="turns of each run, of which the best counts",
    )
    arguments = parser.parse_args()
    release, today = build(release_source()), build(ROOT)

    print(
        "| Flood | Seconds | Steps | Speed over release 0.1.0 | Its steps | Two threads over one |"
    )
    print("| --- | --- | --- | --- | --- | --- |")
    gains, shares = [], []
    for flood in FLOODS:
        case = arguments.data / "cases" / flood / "case.toml"
        subjects = [(release, 1), (today, 1), (today, 2)]
        rounds = [
            [solve(program, case, threads) for program, threads in subjects]
            for _ in range(arguments.rounds)
        ]
        (old, old_steps), (one, steps), (two, _) = (
            min(turns) for turns in zip(*rounds, strict=True)
        )
        gains.append(old / one)
        shares.append(one / two)
        print(
            f"| {flood.title()} | {one:.1f} | {steps} | {gains[-1]:.2f} | {old_steps} | {shares[-1]:.2f} |",
            flush=True,
        )
    print(
        f"| Geometric mean | | | {geometric_mean(gains):.2f} | | {geometric_mean(shares):.2f} |"
    )


if __name__ == "__main__":
    main()
